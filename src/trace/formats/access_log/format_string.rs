//! Reads nginx's `log_format` and Apache's `LogFormat` strings. Apache's directives get the names of nginx's variables.

use crate::base::error::{Error, Result, quoted};

const COMMON: &str = r#"%h %l %u %t "%r" %>s %b"#;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Piece {
    Text(String),
    Variable(String),
}

pub(super) fn parse(written: &str) -> Result<Vec<Piece>> {
    let format: String = match written.trim() {
        "common" => COMMON.to_owned(),
        "combined" => format!(r#"{COMMON} "%{{Referer}}i" "%{{User-Agent}}i""#),
        written => unescaped(&without_directive(written)),
    };
    let is_for_nginx: bool = format
        .split('$')
        .skip(1)
        .any(|rest| rest.starts_with(|first: char| first.is_ascii_alphabetic() || first == '{'));
    let pieces: Vec<Piece> = if is_for_nginx { nginx(&format) } else { apache(&format)? };
    if pieces.iter().all(|piece| matches!(piece, Piece::Text(_))) {
        return Err(Error::invalid_option(format!(
            "the log format {} has no variable such as $request or %r; a shell needs it in single quotes",
            quoted(written)
        )));
    }
    Ok(pieces)
}

/// People paste the whole directive, whose format is in one pair of quotes or in several.
fn without_directive(written: &str) -> String {
    let has_directive: bool = ["log_format", "LogFormat", "CustomLog"].iter().any(|name| written.starts_with(name));
    let start: Option<usize> = written.find(['\'', '"']).filter(|_| has_directive || written.starts_with('\''));
    let Some(start) = start else { return written.to_owned() };
    let mut format = String::new();
    let mut open: Option<char> = None;
    let mut letters = written[start..].chars();
    while let Some(letter) = letters.next() {
        match (open, letter) {
            (None, '\'' | '"') => open = Some(letter),
            (None, _) => {}
            (Some(_), '\\') => format.extend(std::iter::once(letter).chain(letters.next())),
            (Some(quote), _) if quote == letter => open = None,
            (Some(_), _) => format.push(letter),
        }
    }
    format
}

fn unescaped(format: &str) -> String {
    format.replace("\\\"", "\"").replace("\\'", "'").replace("\\t", "\t").replace("\\n", "")
}

fn push_text(pieces: &mut Vec<Piece>, text: &str) {
    match pieces.last_mut() {
        Some(Piece::Text(last)) => last.push_str(text),
        _ if text.is_empty() => {}
        _ => pieces.push(Piece::Text(text.to_owned())),
    }
}

fn nginx(format: &str) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut parts = format.split('$');
    push_text(&mut pieces, parts.next().unwrap_or_default());
    for part in parts {
        let braced: Option<(&str, &str)> = part.strip_prefix('{').and_then(|inside| inside.split_once('}'));
        let end: usize =
            part.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').unwrap_or(part.len());
        let (name, text) = braced.unwrap_or(part.split_at(end));
        let name: &str = match name {
            "document_uri" => "uri",
            "query_string" => "args",
            name => name,
        };
        pieces.push(Piece::Variable(name.to_owned()));
        push_text(&mut pieces, text);
    }
    pieces
}

fn apache(format: &str) -> Result<Vec<Piece>> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut rest: &str = format;
    while let Some((text, directive)) = rest.split_once('%') {
        push_text(&mut pieces, text);
        let refuse = || {
            Error::invalid_option(format!(
                "the log format has an unfinished directive at {}",
                quoted(format!("%{directive}"))
            ))
        };
        // Conditions on the status, and the choice of the original or the final request.
        let directive: &str =
            directive.trim_start_matches(|letter: char| "<>!,".contains(letter) || letter.is_ascii_digit());
        let (argument, directive) = match directive.strip_prefix('{') {
            Some(inside) => inside.split_once('}').ok_or_else(refuse)?,
            None => ("", directive),
        };
        let letter: char = directive.chars().next().ok_or_else(refuse)?;
        rest = &directive[letter.len_utf8()..];
        match (letter, argument) {
            ('%', _) => push_text(&mut pieces, "%"),
            ('t', "") => {
                push_text(&mut pieces, "[");
                pieces.push(Piece::Variable("time_local".to_owned()));
                push_text(&mut pieces, "]");
            }
            _ => pieces.push(Piece::Variable(variable_for(letter, argument))),
        }
    }
    push_text(&mut pieces, rest);
    Ok(pieces)
}

fn variable_for(letter: char, argument: &str) -> String {
    let header: String = argument.to_lowercase().replace('-', "_");
    let name: &str = match letter {
        'r' => "request",
        'm' => "request_method",
        'U' => "uri",
        'q' => "args",
        's' => "status",
        'b' | 'B' => "body_bytes_sent",
        'O' => "bytes_sent",
        'v' | 'V' => "server_name",
        'h' | 'a' => "remote_addr",
        'u' => "remote_user",
        't' if !header.ends_with("frac") => "time",
        'i' => return format!("http_{header}"),
        'o' => return format!("sent_http_{header}"),
        'x' if ["varnish:handling", "varnish:hitmiss"].contains(&header.as_str()) => "cache_status",
        _ => return format!("%{letter}"),
    };
    name.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_means_the_same_bare_or_pasted_with_its_directive() {
        let bare = parse(r#"$host [$time_local] "${request}" $status"#).unwrap();
        let nginx = "log_format main escape=default '$host [$time_local] '\n  '\"$request\" $status';";
        assert_eq!(parse(nginx).unwrap(), bare);
        assert_eq!(parse(r#"LogFormat "%v %t \"%r\" %>s" short"#).unwrap()[1..], bare[1..]);
        assert!(parse("%{Host").is_err() && parse("main").is_err());
    }
}
