//! `deltaview algorithms`

use clap::Args;
use serde_json::json;

use super::SUCCESS;
use crate::catalog::{self, Algorithm, Family, Parameter, Value};
use crate::files::UserError;
use crate::print::output::print;

/// List the algorithms and their parameters
#[derive(Args)]
#[command(after_help = "Examples:\n  deltaview algorithms\n  deltaview algorithms --json | jq -r '.[].name'")]
pub(super) struct Algorithms {
    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

impl Algorithms {
    pub(super) fn run(self) -> Result<u8, UserError> {
        let text = if self.json {
            format!("{:#}\n", catalog::all().map(to_json).collect::<serde_json::Value>())
        } else {
            catalog::all().map(to_text).collect::<Vec<_>>().join("\n")
        };
        print(text.as_bytes())?;
        Ok(SUCCESS)
    }
}

fn kind(algorithm: &Algorithm) -> &'static str {
    if algorithm.family() == Family::Delta { "delta" } else { "sync" }
}

fn to_text(algorithm: &Algorithm) -> String {
    let line = |parameter: &Parameter| {
        let others = parameter.words.iter().filter(|&&word| Value::Word(word) != parameter.default);
        let others: Vec<&str> = others
            .copied()
            .chain((!parameter.words.is_empty() && parameter.numbers.is_some()).then_some("N"))
            .collect();
        let others = if others.is_empty() { String::new() } else { format!(" (or {})", others.join(", ")) };
        format!("  {:20} {}{others}\n", format!("{}={}", parameter.name, parameter.default), parameter.help)
    };
    let parameters: String = algorithm.parameters.iter().map(line).collect();
    format!("{} ({}; {})\n  {}\n{parameters}", algorithm.name, kind(algorithm), algorithm.cost, algorithm.summary)
}

fn to_json(algorithm: &Algorithm) -> serde_json::Value {
    let parameter = |parameter: &Parameter| {
        json!({
            "name": parameter.name,
            "default": match parameter.default {
                Value::Word(word) => json!(word),
                Value::Number(number) => json!(number),
            },
            "words": parameter.words,
            "min": parameter.numbers.as_ref().map(|numbers| numbers.start()),
            "max": parameter.numbers.as_ref().map(|numbers| numbers.end()),
            "help": parameter.help,
        })
    };
    let parameters: Vec<_> = algorithm.parameters.iter().map(parameter).collect();
    json!({"name": algorithm.name, "kind": kind(algorithm), "summary": algorithm.summary, "cost": algorithm.cost, "parameters": parameters})
}
