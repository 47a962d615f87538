//! The helper functions at the top of a program, through which it observes values.
//!
//! A helper has several definitions, best first. A program gets the first that its features allow,
//! and only if it uses that helper; a template that names a helper with no definition is skipped.

use super::needs::Needs;
use super::template::Template;
use super::{ErrorFidelity, Feature, FeatureSet};

struct Helper {
    name: &'static str,
    /// Each with the least fidelity at which it may be used. One may name only helpers above it.
    definitions: &'static [(ErrorFidelity, &'static str)],
}

const ALWAYS: ErrorFidelity = ErrorFidelity::Raised;

const HELPERS: &[Helper] = &[
    // A string between quotes, in printable ASCII.
    Helper {
        name: "quoted",
        definitions: &[
            (
                ALWAYS,
                r#"local function quoted(s)
  return "'" .. string.gsub(s, "[^ -~]", function(c) return "<" .. string.byte(c) .. ">" end) .. "'"
end"#,
            ),
            (ALWAYS, r#"local function quoted(s) return "'" .. s .. "'" end"#),
        ],
    },
    // Strings in order with commas between, whatever order they came in.
    Helper {
        name: "joined",
        definitions: &[
            (
                ALWAYS,
                r#"local function joined(parts)
  table.sort(parts)
  return table.concat(parts, ",")
end"#,
            ),
            (
                ALWAYS,
                r#"local function joined(parts)
  local all = ""
  for i = 1, #parts do
    for j = i + 1, #parts do
      if parts[j] < parts[i] then parts[i], parts[j] = parts[j], parts[i] end
    end
    all = all .. parts[i] .. ","
  end
  return all
end"#,
            ),
        ],
    },
    // A value as text, with no address and no sign on NaN. No metamethod runs.
    Helper {
        name: "text",
        definitions: &[(
            ALWAYS,
            r#"local function text(v, depth)
  local kind = type(v)
  if kind == "number" or kind == "boolean" then return v ~= v and "nan" or tostring(v) end
  if kind == "string" then return quoted(v) end
  if kind ~= "table" or depth == 0 then return kind end
  local parts = {}
  for key, value in next, v do parts[#parts + 1] = text(key, 0) .. "=" .. text(value, depth - 1) end
  return "{" .. joined(parts) .. "}"
end"#,
        )],
    },
    // A value that `print` shows the same everywhere.
    Helper {
        name: "plain",
        definitions: &[(
            ALWAYS,
            r#"local function plain(v)
  local kind = type(v)
  if kind == "table" then return kind end
  if kind == "function" then return kind end
  if kind == "thread" then return kind end
  if kind == "userdata" then return kind end
  if v == v then return v end
  return "nan"
end"#,
        )],
    },
    // Prints a label and values on one line, and gives back at least the first value.
    Helper {
        name: "show",
        definitions: &[
            (
                ALWAYS,
                r##"local function show(line, ...)
  local values = {...}
  for i = 1, select("#", ...) do line = line .. " " .. text(values[i], 2) end
  print(line)
  return ...
end"##,
            ),
            (
                ALWAYS,
                r#"local function show(line, a, b, c, d, e, f)
  print(line, plain(a), plain(b), plain(c), plain(d), plain(e), plain(f))
  return a
end"#,
            ),
        ],
    },
    // An error value without the script's name, and no more exact than the target can be.
    Helper {
        name: "fault",
        definitions: &[
            (
                ErrorFidelity::Text,
                r#"local function fault(e)
  if type(e) ~= "string" then return e end
  local line, rest = string.match(e, "^.-:(%d+): (.*)")
  return line and "line " .. line .. ": " .. fault(rest) or e
end"#,
            ),
            (
                ErrorFidelity::Line,
                r#"local function fault(e)
  if type(e) ~= "string" then return e end
  return "line " .. (string.match(e, ":(%d+):") or "?") .. ": error"
end"#,
            ),
            (
                ALWAYS,
                r#"local function fault(e)
  if type(e) == "string" or type(e) == "userdata" then return "error" end
  return e
end"#,
            ),
        ],
    },
    // The results of `pcall`, `resume` or `load`, with any error passed through `fault`.
    Helper {
        name: "caught",
        definitions: &[(
            ALWAYS,
            r#"local function caught(ok, ...)
  if ok then return ok, ... end
  return ok, fault((...))
end"#,
        )],
    },
    // Text that Lua words as it likes, such as a traceback. It is compared as an error's is.
    Helper {
        name: "wording",
        definitions: &[(ALWAYS, r#"local function wording(s) return fault(":0: " .. s) end"#)],
    },
    // The results of a call of the system, whose messages and codes depend on that system.
    Helper {
        name: "status",
        definitions: &[(
            ALWAYS,
            r#"local function status(...)
  local ok, message, code = ...
  if ok or type(message) ~= "string" then return ... end
  return ok, wording(message), type(code)
end"#,
        )],
    },
    // A number that may be turned into text or bytes.
    Helper {
        name: "ordinary",
        definitions: &[(ALWAYS, "local function ordinary(x) return x == x and x or 0.5 end")],
    },
    // A value that reports when it is closed.
    Helper {
        name: "closer",
        definitions: &[(
            ALWAYS,
            r#"local function closer(id)
  return setmetatable({}, {__close = function(_, e) show("closed", id, fault(e)) end})
end"#,
        )],
    },
    // Closures that are called after the variables they captured have gone out of scope.
    Helper { name: "kept", definitions: &[(ALWAYS, "local kept = {}")] },
    Helper {
        name: "recall",
        definitions: &[(
            ALWAYS,
            r#"local function recall()
  for round = 1, 2 do for i = 1, #kept do kept[i]() end end
  kept = {}
end"#,
        )],
    },
    Helper {
        name: "keep",
        definitions: &[(
            ALWAYS,
            "local function keep(f) if #kept < 8 then kept[#kept + 1] = f end end",
        )],
    },
];

/// A set of helpers.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Helpers(u16);

impl Helpers {
    pub(crate) const NONE: Self = Self(0);

    /// The helper of that name, or none.
    pub(crate) fn named(name: &str) -> Self {
        // The first byte spares nearly all comparisons of text.
        let is_named = |own: &str| own.bytes().next() == name.bytes().next() && own == name;
        HELPERS.iter().position(|helper| is_named(helper.name)).map_or(Self::NONE, Self::at)
    }

    fn at(position: usize) -> Self {
        Self(1 << position)
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn includes(self, other: Self) -> bool {
        self.union(other) == self
    }

    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        let held = (0..HELPERS.len()).filter(move |&position| self.includes(Self::at(position)));
        held.map(|position| HELPERS[position].name)
    }
}

/// The definitions that one program's features allow.
pub(crate) struct Prelude {
    available: Helpers,
    definitions: Vec<(Helpers, &'static str, Needs)>,
}

impl Prelude {
    pub(crate) fn new(allowed: FeatureSet, errors: ErrorFidelity) -> Self {
        let mut prelude = Self { available: Helpers::NONE, definitions: Vec::new() };
        if !allowed.contains(Feature::Closures) {
            return prelude;
        }
        for (position, helper) in HELPERS.iter().enumerate() {
            let (own, above) = (Helpers::at(position), prelude.available);
            let usable = helper.definitions.iter().filter(|(least, _)| *least <= errors);
            let chosen = usable
                .map(|&(_, source)| (own, source, Template::statements(source).needs))
                .find(|(.., needs)| {
                    allowed.includes(needs.features) && above.union(own).includes(needs.helpers)
                });
            if let Some(definition) = chosen {
                prelude.available = above.union(own);
                prelude.definitions.push(definition);
            }
        }
        prelude
    }

    pub(crate) fn provides(&self, helpers: Helpers) -> bool {
        self.available.includes(helpers)
    }

    /// The source of the helpers that `needs` names, to which their own needs are added.
    pub(crate) fn source(&self, needs: &mut Needs) -> Vec<u8> {
        let mut sources = Vec::new();
        for &(helper, source, own_needs) in self.definitions.iter().rev() {
            if needs.helpers.includes(helper) {
                *needs = needs.union(own_needs);
                sources.extend(["\n", source]);
            }
        }
        sources.reverse();
        sources.concat().into_bytes()
    }
}
