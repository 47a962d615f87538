//! Gives variables and labels the names of earlier ones that are no longer needed, as people do.

use foldhash::{HashMap, HashSet};

use crate::syntax::scope::{Referent, each_variable};
use crate::syntax::visit::each_stat;
use crate::syntax::{Block, Name, Stat};

/// Only generated names change, and each of those stands for one variable or for its shadows.
pub(crate) fn repeat(block: &mut Block) {
    let (mut mentions, mut globals) = (Vec::new(), HashSet::default());
    each_variable(block, |name, variable, _| match variable {
        Referent::Local if name.ends_with(|last: char| last.is_ascii_digit()) => {
            mentions.push(name.clone())
        }
        Referent::Local => {}
        _ => drop(globals.insert(name.clone())),
    });
    mentions.retain(|name| !globals.contains(name));
    let locals = successors(&mentions);
    each_variable(block, |name, _, _| rename(name, &locals));

    // Lua 5.4 refuses a label while another of its name is visible. One that ends a loop never is.
    let mut mentions = Vec::new();
    each_label(block, |name| mentions.extend(name.starts_with("continue").then(|| name.clone())));
    let labels = successors(&mentions);
    each_label(block, |name| rename(name, &labels));
}

fn each_label(block: &mut Block, mut action: impl FnMut(&mut Name)) {
    each_stat(block, |stat| {
        if let Stat::Goto(name) | Stat::Label(name) = stat {
            action(name);
        }
    });
}

fn rename(name: &mut Name, new_names: &HashMap<&Name, &Name>) {
    if let Some(&new) = new_names.get(name) {
        *name = new.clone();
    }
}

/// For each name, that of the latest one whose last mention came before its own first.
fn successors(mentions: &[Name]) -> HashMap<&Name, &Name> {
    let last: HashMap<_, _> = mentions.iter().enumerate().map(|(at, name)| (name, at)).collect();
    let (mut new_names, mut free) = (HashMap::default(), Vec::new());
    for (at, name) in mentions.iter().enumerate() {
        let new = *new_names.entry(name).or_insert_with(|| free.pop().unwrap_or(name));
        if last[name] == at {
            free.push(new);
        }
    }
    new_names
}

#[cfg(test)]
mod tests {
    use crate::syntax::{OneLine, parse, print_with};

    #[test]
    fn a_name_is_taken_over_only_after_its_last_use() {
        let flat = |block: &_| String::from_utf8(print_with(block, &mut OneLine)).unwrap();
        let mut block = parse(b"local v1, v2 = 1, 2 local v3 = v1 g4 = v2 + v3").unwrap();
        super::repeat(&mut block);
        assert_eq!(
            flat(&block),
            flat(&parse(b"local v1, v2 = 1, 2 local v1 = v1 g4 = v2 + v1").unwrap())
        );
    }
}
