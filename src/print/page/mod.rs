//! Recorded steps as one HTML page that needs nothing else. Its script only shows the frames that are given here.

use serde::Serialize;

const SKELETON: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// `page.js` reads these fields.
#[derive(Serialize)]
pub(crate) struct Page {
    pub title: String,
    pub columns: u16,
    /// CSS declarations of the colours that the styles use.
    pub dark: String,
    pub light: String,
    /// CSS declarations.
    pub styles: Vec<String>,
    /// Every different row of the pictures.
    pub rows: Vec<Vec<Span>>,
    pub runs: Vec<Run>,
    pub frames: Vec<Frame>,
    pub glossary: Vec<[&'static str; 2]>,
}

/// An index into the styles, some text, the columns that it takes, and how often it repeats.
#[derive(Serialize, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Span(pub usize, pub String, pub usize, pub usize);

#[derive(Serialize)]
pub(crate) struct Run {
    pub name: String,
    pub steps: usize,
    /// Which steps were kept, unless all were.
    pub kept: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Frame {
    pub run: usize,
    /// From 1.
    pub step: usize,
    pub rows: Vec<usize>,
    pub sentence: String,
    pub figures: String,
    /// The terms that it is the first to use.
    pub terms: Vec<[&'static str; 2]>,
    pub note: Option<String>,
    /// The next frame answers it.
    pub question: Option<Question>,
}

#[derive(Serialize)]
pub(crate) struct Question {
    pub text: String,
    pub choices: Vec<String>,
    pub answer: usize,
}

impl Page {
    pub(crate) fn to_html(&self) -> Vec<u8> {
        // Without a `<`, nothing from the files can end the element that holds the data.
        let data = serde_json::json!(self).to_string().replace('<', "\\u003c");
        let parts = [("/* style */", STYLE), ("/* script */", SCRIPT), ("/* data */", &data)];
        parts.iter().fold(SKELETON.to_owned(), |page, (mark, part)| page.replacen(mark, part, 1)).into_bytes()
    }
}
