//! What checking one script came to.

use std::path::PathBuf;
use std::time::Duration;

use crate::compare::{Difference, Doubt, Severity};
use crate::engine::Ending;
use crate::identity::Repro;
use crate::text::visible;

pub(crate) struct ScriptResult {
    pub(crate) path: PathBuf,
    pub(crate) conclusion: Conclusion,
    pub(super) time: Duration,
}

pub(crate) enum Conclusion {
    Agree {
        ending: Ending,
        /// How many lines have a value that was not compared.
        masked: usize,
    },
    Differ(Box<ScriptDifference>),
    /// With the cause, and any remedy.
    Inconclusive(String),
    NotRun(String),
}

/// A script's difference.
pub(crate) struct ScriptDifference {
    /// Its name in a known-findings file.
    pub(crate) id: String,
    pub(crate) severity: Severity,
    pub(crate) difference: Difference,
    /// Why an earlier line was not compared, if one was not.
    pub(crate) set_aside: Option<Doubt>,
    /// If one was asked for: the repro, or why there is none.
    pub(crate) repro: Option<Result<Repro, String>>,
    pub(crate) is_known: bool,
}

impl From<Doubt> for Conclusion {
    fn from(doubt: Doubt) -> Self {
        match doubt {
            Doubt::NotRun(reason) => Self::NotRun(reason),
            _ if doubt.is_time_limit() => {
                Self::Inconclusive(format!("{doubt}; --timeout raises it"))
            }
            _ => Self::Inconclusive(doubt.to_string()),
        }
    }
}

impl ScriptResult {
    pub(crate) fn name(&self) -> String {
        visible(self.path.as_os_str().as_encoded_bytes())
    }

    pub(crate) fn found(&self) -> Option<&ScriptDifference> {
        match &self.conclusion {
            Conclusion::Differ(found) => Some(found),
            _ => None,
        }
    }

    /// What follows the script's name, as printable text. It is empty for plain agreement.
    pub(crate) fn detail(&self) -> String {
        let text = match &self.conclusion {
            Conclusion::Agree { ending, masked } => {
                let ending = (*ending != Ending::Returned).then(|| ending.to_string());
                let masked = match masked {
                    0 => None,
                    1 => Some("values that vary are masked in 1 line".to_owned()),
                    _ => Some(format!("values that vary are masked in {masked} lines")),
                };
                ending.into_iter().chain(masked).collect::<Vec<_>>().join("; ")
            }
            Conclusion::Differ(found) if found.difference.is_end_of_tool() => {
                format!("{} of the tool", found.difference.kind)
            }
            Conclusion::Differ(found) => found.difference.kind.to_string(),
            Conclusion::Inconclusive(reason) | Conclusion::NotRun(reason) => reason.clone(),
        };
        visible(text.as_bytes())
    }
}
