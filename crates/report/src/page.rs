//! The parts of the page. Whatever they are given is shown as text.

use crate::Figure;
use crate::chart::{HALF, Svg};
use crate::markup::{Text, put, shorten};
use crate::numbers::count;

/// The most rows of a table.
pub const TABLE_ROWS: usize = 300;
/// The most characters of a heading or a cell.
const LONGEST_TEXT: usize = 400;
/// Whatever the page comes to hold, the browser fetches nothing for it.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The heading of a column, and what lies under it.
#[derive(Clone, Copy)]
pub enum Column {
    Words(&'static str),
    Number(&'static str),
    /// Takes the width that is left, on one line, and shows the rest under the pointer.
    Remark(&'static str),
}

/// A part of the page with a heading.
#[derive(Debug)]
pub struct Section {
    id: String,
    title: String,
    html: String,
    pub figures: Vec<Figure>,
}

impl Section {
    pub fn new(id: &str, title: &str, subtitle: &str) -> Self {
        let title = shorten(title, LONGEST_TEXT);
        let html = format!("<h2>{}<small>{}</small></h2>\n", Text(&title), Text(subtitle));
        Self { id: id.to_owned(), title, html, figures: Vec::new() }
    }

    pub fn heading(&mut self, text: &str) {
        put!(self.html, "<h3>{}</h3>\n", Text(&shorten(text, LONGEST_TEXT)));
    }

    pub fn note(&mut self, text: &str) {
        put!(self.html, "<p>{}</p>\n", Text(&shorten(text, LONGEST_TEXT)));
    }

    /// The main figures, each under its label.
    pub fn cards(&mut self, cards: &[(&str, String)]) {
        self.html += "<dl>";
        for (label, value) in cards {
            put!(self.html, "<div><dt>{}</dt><dd>{}</dd></div>", Text(label), Text(value));
        }
        self.html += "</dl>\n";
    }

    /// The first [`TABLE_ROWS`] of `rows`. Columns that those rows do not reach are left out.
    pub fn table(&mut self, columns: &[Column], rows: impl ExactSizeIterator<Item = Vec<String>>) {
        self.table_with_faint_rows(columns, rows.map(|cells| (cells, false)));
    }

    /// Like [`Self::table`], with a flag for each row that is to stand back.
    pub fn table_with_faint_rows(
        &mut self,
        columns: &[Column],
        rows: impl ExactSizeIterator<Item = (Vec<String>, bool)>,
    ) {
        const REMARK: &str = " class='remark'";
        let total = rows.len();
        let rows: Vec<_> = rows.take(TABLE_ROWS).collect();
        let filled = rows.iter().map(|(cells, _)| cells.len()).max().unwrap_or(columns.len());
        let styled = columns.iter().take(filled).map(|&column| match column {
            Column::Words(heading) => (heading, ""),
            Column::Number(heading) => (heading, " class='number'"),
            Column::Remark(heading) => (heading, REMARK),
        });
        self.html += "<div class='table' tabindex='0'><table><thead><tr>";
        styled.clone().for_each(|(heading, class)| put!(self.html, "<th{class}>{heading}</th>"));
        self.html += "</tr></thead><tbody>\n";
        for (row, is_faint) in rows {
            self.html += if is_faint { "<tr class='faint'>" } else { "<tr>" };
            for ((_, class), cell) in styled.clone().zip(row) {
                let cell = Text(&shorten(&cell, LONGEST_TEXT)).to_string();
                let tip = if class == REMARK { format!(" title='{cell}'") } else { String::new() };
                put!(self.html, "<td{class}{tip}>{cell}</td>");
            }
            self.html += "</tr>\n";
        }
        self.html += "</tbody></table></div>\n";
        if total > TABLE_ROWS {
            self.note(&format!("The first {TABLE_ROWS} of {} rows.", count(total)));
        }
    }

    /// Lines in a font of fixed width.
    pub fn listing(&mut self, text: &str) {
        self.html += "<pre>";
        text.lines().for_each(|line| put!(self.html, "{}\n", Text(line)));
        self.html += "</pre>";
    }

    /// Hides what `fill` adds until the reader asks for it.
    pub fn folded(&mut self, summary: &str, fill: impl FnOnce(&mut Self)) {
        put!(self.html, "<details><summary>{}</summary>", Text(summary));
        fill(self);
        self.html += "</details>\n";
    }

    /// `name` is unique in the section, and becomes part of a file's name.
    pub fn figure(&mut self, name: &str, svg: Svg, caption: &str) {
        let class = if svg.width() <= HALF { " class='half'" } else { "" };
        self.figure_of_class(class, name, svg, caption);
    }

    /// A figure that is shown whole, where another would scroll.
    pub fn tall_figure(&mut self, name: &str, svg: Svg, caption: &str) {
        self.figure_of_class(" class='tall'", name, svg, caption);
    }

    fn figure_of_class(&mut self, class: &str, name: &str, svg: Svg, caption: &str) {
        let (name, svg, caption) = (format!("{}-{name}", self.id), svg.finish(), Text(caption));
        put!(
            self.html,
            "<figure id='{name}'{class}><div>{svg}</div><figcaption>{caption}</figcaption></figure>\n"
        );
        self.figures.push(Figure { name, svg });
    }
}

/// The whole document.
pub fn document(sections: &[Section]) -> String {
    let title = sections.first().map_or("", |section| &section.title);
    let mut html = format!(
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n\
         <meta http-equiv='Content-Security-Policy' content=\"{POLICY}\">\n\
         <meta name='viewport' content='width=device-width,initial-scale=1'>\n\
         <link rel='icon' href='data:,'><title>{} · Strandline</title>\n\
         <style>\n{}</style></head>\n<body><header><div><h1>Strandline report</h1><nav>",
        Text(title),
        include_str!("page.css")
    );
    for Section { id, title, .. } in sections.iter().filter(|_| sections.len() > 1) {
        put!(html, "<a href='#{id}'>{}</a>", Text(title));
    }
    html += "</nav></div></header><main>\n";
    for section in sections {
        put!(html, "<section id='{}'>{}</section>\n", section.id, section.html);
    }
    put!(html, "</main><script>\n{}</script></body></html>\n", include_str!("page.js"));
    html
}
