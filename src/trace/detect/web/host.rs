//! Which column names the site. The client's name, or a server's, would make many objects of each one.

use std::collections::BTreeSet;

use super::Naming;
use super::field::Field;
use crate::text::Layout;
use crate::trace::cells::http::{is_address, is_host_name, is_site_name, is_uuid};

const HOST_WORDS: &[&str] = &["host", "domain", "authority", "site", "bucket"];
/// Beside `host`, these say that it is the one that was asked for.
const ASKED_WORDS: &[&str] = &["http", "request", "req", "vhost", "authority", "domain", "header", "cs", "virtual"];
const MACHINE_WORDS: &[&str] = &["agent", "beat", "kubernetes", "node", "pod", "container", "os", "ip", "addr", "port"];
/// With no more hosts than this, shared paths may be those of one site under several names.
const FEW_HOSTS: usize = 4;

pub(super) fn find(fields: &[Field<'_>], target: &Field<'_>, doubts: &mut Vec<String>) -> Option<usize> {
    let is_named = |field: &&Field<'_>| {
        let is_clients: bool = field.has(&["client", "remote"]) && !field.has(&["request"]);
        (field.has(HOST_WORDS) || (field.has(&["server"]) && field.has(&["name"])))
            && !(is_clients || field.is_of_another_party() || field.has(MACHINE_WORDS))
            && (field.is_declared() || field.filled() > 0)
    };
    let rank = |field: &&Field<'_>| (!field.has(&["hostname"]), field.has(ASKED_WORDS), field.has(&["host"]));
    let Some(named) = fields.iter().filter(is_named).rev().max_by_key(rank) else {
        return by_values(fields, target, doubts);
    };
    let is_sure: bool = named.has(ASKED_WORDS) || named.has(&["server", "site", "bucket"]);
    let is_machine: bool = named.has(&["hostname"]) && (named.is_declared() || named.mostly(is_machine_name));
    if !is_sure && (is_machine || (!named.is_declared() && holds_clients(fields, named, target))) {
        if named.distinct() > 1 && !named.is_declared() && !named.mostly(is_address) {
            doubts.push(format!(
                "{} looks like a client or a server and not a site, so it is no part of the key",
                named.title()
            ));
        }
        return None;
    }
    Some(named.index())
}

fn by_values(fields: &[Field<'_>], target: &Field<'_>, doubts: &mut Vec<String>) -> Option<usize> {
    let beside = |field: &Field<'_>, step: isize| fields.get(field.index().checked_add_signed(step)?);
    let is_candidate = |field: &&Field<'_>| {
        // Envoy writes the authority, which need have no domain, between the request's id and the upstream's address.
        let is_authority: bool = beside(field, -1).is_some_and(|before| before.mostly(is_uuid))
            && beside(field, 1).is_some_and(|after| after.mostly(|cell| is_address(cell.trim_start_matches("tcp://"))))
            && field.mostly(|cell| is_host_name(cell.as_bytes()));
        // Syslog writes the machine's name before the program's.
        let is_syslogs: bool = beside(field, 1).is_some_and(|after| after.mostly(|cell| cell.ends_with(':')));
        let in_path =
            field.cells().iter().zip(target.cells()).filter(|(cell, url)| !cell.is_empty() && url.contains(**cell));
        // Where a user's name holds a space, the start of the line shows in a second column too.
        let repeats_client = || field.rows_equal_to(&fields[0]) > 0 && holds_clients(fields, &fields[0], target);
        field.is_nameless()
            && !repeats_client()
            && (is_authority || field.share(|cell| is_site_name(cell.as_bytes())) >= 0.5)
            && 2 * field.filled() >= target.filled()
            && 2 * in_path.count() < field.filled()
            && !field.has(&["client", "remote", "user"])
            && !is_syslogs
            && !holds_clients(fields, field, target)
    };
    let (machines, sites): (Vec<&Field<'_>>, Vec<&Field<'_>>) =
        fields.iter().filter(is_candidate).partition(|field| field.mostly(is_machine_name));
    let chosen: Option<&Field<'_>> = sites.first().copied();
    let pairs = |other: &Field<'_>| chosen.map_or(other.distinct(), |chosen| distinct_pairs(chosen, other));
    // A rival matters only if it would part objects that the chosen one leaves together.
    let rival = sites.iter().chain(&machines).find(|other| pairs(other) > chosen.map_or(1, Field::distinct));
    doubts.extend(rival.map(|rival| format!("{} may name a site, and is no part of the key", rival.title())));
    chosen.map(Field::index)
}

/// Such as `web-03.example.com` or `api.default.svc.cluster.local:8080`.
fn is_machine_name(cell: &str) -> bool {
    const ROLES: [&str; 11] =
        ["web", "app", "srv", "server", "node", "host", "backend", "upstream", "origin", "cache", "ip"];
    let name: &str = cell.split(':').next().unwrap_or(cell);
    let first: &str = name.split('.').next().unwrap_or(name);
    let role: &str = first.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '-');
    (role != first && ROLES.contains(&role)) || [".internal", ".cluster.local"].iter().any(|end| name.ends_with(end))
}

fn distinct_pairs(one: &Field<'_>, other: &Field<'_>) -> usize {
    let pairs = one.cells().iter().zip(other.cells()).filter(|(one, other)| !one.is_empty() && !other.is_empty());
    pairs.collect::<BTreeSet<_>>().len()
}

/// The common log format calls the client `host`.
fn holds_clients(fields: &[Field<'_>], host: &Field<'_>, target: &Field<'_>) -> bool {
    let others = || fields.iter().filter(|field| field.index() != host.index());
    let is_before_ident: bool = fields.get(host.index() + 1).is_some_and(|after| {
        after.has(&["logname", "ident", "rfc931"]) || (host.index() == 0 && after.is_nameless() && after.filled() == 0)
    });
    let has_other_clients: bool = others().any(|field| {
        let is_named: bool = field.has(&["client", "remote"]) && field.has(&["addr", "ip", "host"]);
        is_named || (!field.is_of_another_party() && field.mostly(is_address) && !is_before_ident)
    });
    // Many clients ask for the same paths, and many sites do not have them.
    let shares_paths: bool = host.distinct() > FEW_HOSTS && 2 * distinct_pairs(host, target) > 3 * target.distinct();
    !has_other_clients && (is_before_ident || host.share(is_address) >= 0.2 || shares_paths)
}

/// Whether a column that is named `host` holds the clients who asked for the paths in `key`.
pub(crate) fn is_client(layout: &Layout, host: usize, key: usize) -> bool {
    let fields: Vec<Field<'_>> = Field::all(layout, Naming::Written);
    holds_clients(&fields, &fields[host], &fields[key])
}
