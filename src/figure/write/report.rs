//! One self-contained HTML page. All text is escaped, so a name cannot be taken for markup.

use super::export::Figure;
use super::svg::escaped;

const STYLE: &str = "body { font: 16px/1.5 Inter, Helvetica, Arial, sans-serif; color: #262c36; max-width: 900px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.6em } svg { max-width: 100%; height: auto } p { margin: .4em 0 }
table { border-collapse: collapse; margin: 1em 0 } th, td { padding: .25em .9em; border-bottom: 1px solid #d5dae2; text-align: right }
th:first-child, td:first-child { text-align: left; padding-left: 0 } pre { white-space: pre-wrap; background: #f4f5f8; padding: .8em }
.lead { font-size: 1.5em; font-weight: 600; color: #0b5cad } .warning { border-left: 4px solid #c77700; background: #fff6e5; padding: .4em .8em }";

/// An HTML report that is built from the top down, out of headings, paragraphs, tables and figures.
pub(crate) struct Report {
    title: String,
    body: String,
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escaped(text))
}

impl Report {
    pub(crate) fn new(title: &str) -> Self {
        Self { title: title.to_owned(), body: element("h1", title) }
    }

    fn add(&mut self, markup: &str) {
        self.body.extend(["\n", markup]);
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.add(&element("h2", text));
    }

    pub(crate) fn paragraph(&mut self, text: &str) {
        self.add(&element("p", text));
    }

    pub(crate) fn strong_paragraph(&mut self, text: &str) {
        self.add(&format!("<p>{}</p>", element("strong", text)));
    }

    /// The answer, in large type.
    pub(crate) fn lead(&mut self, text: &str) {
        self.add(&format!("<p class=\"lead\">{}</p>", escaped(text)));
    }

    pub(crate) fn warning(&mut self, text: &str) {
        self.add(&format!("<p class=\"warning\">{}</p>", escaped(text)));
    }

    pub(crate) fn list<'a>(&mut self, items: impl Iterator<Item = &'a String>) {
        self.add(&format!("<ul>{}</ul>", items.map(|item| element("li", item)).collect::<String>()));
    }

    pub(crate) fn code(&mut self, line: &str) {
        self.add(&element("pre", line));
    }

    pub(crate) fn figure(&mut self, figure: &Figure) {
        self.add(&figure.svg);
    }

    pub(crate) fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let header: String = header.iter().map(|title| element("th", title)).collect();
        self.add(&format!("<table><tr>{header}</tr>"));
        for row in rows {
            self.add(&format!("<tr>{}</tr>", row.iter().map(|cell| element("td", cell)).collect::<String>()));
        }
        self.add("</table>");
    }

    pub(crate) fn html(&self) -> String {
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             {}\n<style>\n{STYLE}\n</style>\n{}\n</html>\n",
            element("title", &self.title),
            self.body
        )
    }
}
