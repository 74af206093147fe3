//! The table of labels, and what importing it does.

use proptest::prelude::*;

use super::tests::{book_of, line};
use super::*;
use crate::base::error::Result;
use crate::base::input::Input;
use crate::base::named::Named;
use crate::knee::Method;
use crate::testing::seeded;

fn read(text: &str) -> Result<LabelBook> {
    table::parse(Input::from_bytes(text)?, &|_, size| line().check_label(size))
}

fn import(book: &LabelBook, delivered: &LabelBook, prefer: Prefer) -> (LabelBook, Receipt) {
    let mut book = book.clone();
    let receipt = Delivery::of(vec![delivered.clone()]).add_to(&mut book, prefer);
    (book, receipt)
}

fn noted(mut book: LabelBook, name: &str, note: &str) -> LabelBook {
    book.edit(line().fingerprint(), "line", &Annotator(name.to_owned()), |work| note.clone_into(&mut work.note));
    book
}

#[test]
fn a_second_delivery_is_the_same_person_and_replaces_only_when_asked() {
    let book = book_of(&[("Ann", &[100.0, 700.0])]);
    let delivered = book_of(&[(" ann ", &[200.0, 700.0]), ("Bo ", &[300.0])]);
    let (kept, receipt) = import(&book, &delivered, Prefer::Known);
    assert_eq!(kept, book_of(&[("Ann", &[100.0, 700.0]), ("Bo", &[300.0])]));
    assert_eq!(receipt.differences[0].to_string(), "Ann on line: was [100; 1 in common], now [200; 1 in common]");
    let (replaced, receipt) = import(&book, &delivered, Prefer::Delivered);
    assert_eq!(replaced, book_of(&[("Ann", &[200.0, 700.0]), ("Bo", &[300.0])]));
    assert_eq!(receipt.to_string(), "Added 1 set of labels by Bo; 1 replaced.");
}

#[test]
fn a_changed_note_is_no_conflict_and_a_missing_one_erases_nothing() {
    let with = |note| noted(book_of(&[("a", &[100.0])]), "a", note);
    for (delivered, stands) in [("new", "new"), ("", "old\r\none "), ("old\none", "old\r\none ")] {
        let (book, receipt) = import(&with("old\r\none "), &with(delivered), Prefer::Known);
        assert_eq!((book, receipt.differences), (with(stands), vec![]));
    }
}

#[test]
fn twins_are_found_and_merged() {
    let mut book = book_of(&[("Ann", &[100.0]), ("Ann (2)", &[200.0]), ("ann", &[100.0]), ("Bo (2)", &[])]);
    let twins: Vec<_> = book.twins().into_iter().map(|(twin, original)| (twin.clone(), original.clone())).collect();
    assert_eq!(
        twins.iter().map(|(twin, original)| format!("{twin}={original}")).collect::<Vec<_>>(),
        ["Ann (2)=Ann", "ann=Ann"]
    );
    for (twin, original) in twins.iter().rev() {
        Delivery::handing_over(twin, original).add_to(&mut book, Prefer::Delivered);
    }
    assert_eq!(book, book_of(&[("Ann", &[200.0]), ("Bo (2)", &[])]));
}

#[test]
fn the_table_keeps_text_as_text_and_reads_back_whole() {
    let book =
        noted(book_of(&[("=cmd()", &[100.0, 250.5]), ("007", &[]), ("Zoë; \"Z\"", &[7.0])]), "007", "-2, or\nnot");
    let curve = line();
    let text = table_text(&book, |_| Some(&curve));
    assert!(
        text.contains(",'=cmd(),done,100,0.901,placed,") && text.contains(",'007,no-knees,,,,\"'-2, or\nnot\""),
        "{text}"
    );
    assert_eq!(read(&text).unwrap(), book);
    let error = |from, to| read(&text.replace(from, to)).unwrap_err().to_string();
    assert_eq!(error("250.5", "soon"), "line 5: \"soon\" is not a size");
    assert_eq!(error("250.5", "99999999"), "line 5: size 99999999 lies outside the curve, which runs from 1 to 1001");
    assert_eq!(error("\"Zoë; \"\"Z\"\"\"", "\"Zoë"), "line 6: a quotation mark is never closed");
}

#[test]
fn a_table_of_the_first_release_still_imports() {
    let id = line().fingerprint();
    let text = format!(
        "\u{feff}curve_id,curve,annotator,status,size,miss_ratio,origin,note\n\
         {id},line,a,done,100,0.901,accepted from bend,\"one, \"\"two\"\"\nthree\"\n\
         {id},line,a,done,250,0.751,placed,\"one, \"\"two\"\"\nthree\"\n\
         {id},line,verdict,no-knees,,,,5\" disk\n"
    );
    let mut book = noted(
        noted(book_of(&[("a", &[100.0, 250.0]), ("verdict", &[])]), "a", "one, \"two\"\nthree"),
        "verdict",
        "5\" disk",
    );
    book.edit(id, "line", &Annotator("a".to_owned()), |work| work.labels[0].origin = Origin::Accepted(Method::Bend));
    assert_eq!(read(&text).unwrap(), book);
}

fn any_label() -> impl Strategy<Value = Label> {
    let origins = vec![Origin::Placed, Origin::Imported, Origin::Accepted(Method::Z), Origin::Adjusted(Method::Bend)];
    let placing = (0..2_000_000_000i64, any::<[bool; 2]>()).prop_map(|(at, [is_blind, is_snapped])| Placing {
        at: jiff::Timestamp::from_second(at).unwrap(),
        is_blind,
        is_snapped,
    });
    let size = prop_oneof![(1..4u8).prop_map(f64::from), 1.0..1000.0];
    let width = prop::option::of(0.5..40.0);
    (size, width, prop::sample::select(origins), any::<bool>(), prop::option::of(placing)).prop_map(
        |(size, width, origin, is_unsure, placing)| Label {
            size,
            size_to: width.map(|width| size + width),
            origin,
            is_unsure,
            placing,
        },
    )
}

fn any_book() -> impl Strategy<Value = LabelBook> {
    let names = ["Ann", "ann", "Ann ", " Bo", "Ann (2)", "verdict", "=1", "7", "'é\", x;"];
    let author = prop::option::weighted(0.85, prop::sample::select(names.to_vec()))
        .prop_map(|name| name.map_or(Author::Review, |name| Author::Annotator(Annotator(name.to_owned()))));
    let work =
        (prop::collection::vec(any_label(), 0..4), prop::sample::select(Status::ALL), "[a1é ,;#='\"\t\r\n-]{0,8}");
    prop::collection::vec((0..3u8, author, work), 1..9).prop_map(|entries| {
        let mut book = LabelBook::default();
        for (curve, author, (labels, status, note)) in entries {
            let mut work = Annotation { note, ..Annotation::default() };
            labels.into_iter().for_each(|label| work.add(label));
            work.status = status;
            if work.is_finished() {
                work.finish();
            }
            book.edit(format!("c{curve:016x}").parse().unwrap(), "a, b", author, |old| *old = work);
        }
        book
    })
}

proptest! {
    #![proptest_config(seeded(1000))]
    #[test]
    fn export_then_import_changes_nothing(book in any_book()) {
        let exported = read(&table_text(&book, |_| None)).unwrap();
        let (imported, receipt) = import(&book, &exported, Prefer::Delivered);
        prop_assert_eq!(&imported, &book);
        prop_assert_eq!((receipt.added, receipt.updated, receipt.differences), (0, 0, vec![]));
        for (curve, labels) in book.curves() {
            for (author, work) in labels.by.iter().filter(|(_, work)| !work.labels.is_empty()) {
                prop_assert_eq!(&exported.get(curve, author.clone()).unwrap().labels, &work.labels);
            }
        }
    }

    #[test]
    fn importing_twice_equals_importing_once(book in any_book(), delivered in any_book(), replaces: bool) {
        let prefer = if replaces { Prefer::Delivered } else { Prefer::Known };
        let (once, _) = import(&book, &delivered, prefer);
        prop_assert_eq!(&import(&once, &delivered, prefer).0, &once);
        let is_new_spelling = |name: &&Annotator| book.known_as(name).is_some_and(|known| known != *name);
        prop_assert_eq!(once.annotators().into_iter().find(is_new_spelling), None);
    }
}
