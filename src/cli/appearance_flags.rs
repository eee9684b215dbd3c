//! The flags that every screen takes.

use clap::Args;

use crate::files::UserError;
use crate::syntax::Language;

use crate::tui::Appearance;
use crate::tui::{Config, Depth, Themes, guess_light_background, load_config};

#[derive(Args, Default)]
#[command(about = None, long_about = None, next_help_heading = "Colours")]
pub(super) struct AppearanceFlags {
    /// The language to colour, as in rust or js [default: detected]
    #[arg(long, value_name = "NAME")]
    syntax: Option<String>,
    /// auto, dark, light, colour-blind-safe, monochrome, or your own
    #[arg(long, value_name = "NAME")]
    theme: Option<String>,
    /// How many colours the terminal has [default: detected]
    #[arg(long, alias = "colors")]
    colours: Option<Depth>,
}

impl AppearanceFlags {
    /// Reads the configuration, and lets the flags overrule it.
    pub(super) fn resolve(&self) -> Result<Appearance, UserError> {
        let folder = Config::folder();
        let (mut config, keys) = load_config(folder.as_deref())?;
        config.theme = self.theme.clone().unwrap_or(config.theme);
        config.colours = self.colours.or(config.colours);
        let depth = config.colours.unwrap_or_else(|| Depth::detect(|name| std::env::var(name).unwrap_or_default()));
        let language = |name: &String| {
            let unknown =
                || UserError::new(&format!("--syntax {name}"), "no such language").hint("a file extension works too");
            Language::named(name).ok_or_else(unknown)
        };
        Ok(Appearance {
            language: self.syntax.as_ref().map(language).transpose()?,
            themes: Themes {
                folder: folder.map(|folder| folder.join("themes")),
                depth,
                light_background: guess_light_background(),
            },
            config,
            keys,
        })
    }
}
