//! Tables against a model, while the collector works in small steps.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Cursor, Gc, Heap, Stack, TableObject, View, VmValue};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Int(i64),
    /// This many halves, an odd number.
    Halves(i64),
    Bool(bool),
    Text(String),
}

#[derive(Clone, Debug)]
enum Action {
    Store(Key, String),
    Remove(Key),
    /// Stores at this many keys after the border.
    Append(usize),
    /// Removes every other entry in the course of a traversal.
    Thin,
    CollectorStep,
}

fn keys() -> impl Strategy<Value = Key> {
    prop_oneof![
        6 => (-2_i64..70).prop_map(Key::Int),
        1 => prop::sample::select(&[i64::MIN, i64::MAX, 1 << 30, 1 << 40][..]).prop_map(Key::Int),
        1 => (-4_i64..4).prop_map(|n| Key::Halves(2 * n + 1)),
        1 => any::<bool>().prop_map(Key::Bool),
        4 => (0..40, prop::sample::select(&[1, 60][..])).prop_map(|(n, width)| Key::Text(format!("{n:width$}"))),
    ]
}

fn actions() -> impl Strategy<Value = Action> {
    prop_oneof![
        10 => (keys(), any::<u16>()).prop_map(|(key, n)| Action::Store(key, n.to_string())),
        5 => keys().prop_map(Action::Remove),
        1 => (1_usize..40).prop_map(Action::Append),
        1 => Just(Action::Thin),
        6 => Just(Action::CollectorStep),
    ]
}

fn text_of(value: VmValue) -> Option<String> {
    Some(String::from_utf8(value.as_str()?.bytes().into()).unwrap())
}

fn key_of(value: VmValue) -> Key {
    match value.view() {
        View::Int(int) => Key::Int(int),
        View::Float(float) => Key::Halves((float * 2.0) as i64),
        View::Bool(truth) => Key::Bool(truth),
        _ => Key::Text(text_of(value).expect("only these kinds of keys are stored")),
    }
}

struct Subject {
    table: Gc<TableObject>,
    model: BTreeMap<Key, String>,
    stack: Stack,
    heap: Heap,
}

impl Subject {
    fn new(items: usize, fields: usize) -> Self {
        let (mut heap, mut stack) = (Heap::new(crate::Dialect::default()), Stack::new());
        let table = heap.new_sized_table(items, fields).unwrap();
        stack.push(table);
        (heap.pace().step_size, heap.pace().step_multiplier) = (16, 60);
        Self { table, model: BTreeMap::new(), stack, heap }
    }

    fn value_of(&mut self, key: &Key) -> VmValue {
        match key {
            Key::Int(int) => (*int).into(),
            Key::Halves(halves) => (*halves as f64 / 2.0).into(),
            Key::Bool(truth) => (*truth).into(),
            Key::Text(text) => self.heap.new_string(text.as_bytes()).unwrap().into(),
        }
    }

    fn set(&mut self, key: Key, text: Option<String>) {
        let value = text.clone().map(|text| self.value_of(&Key::Text(text)));
        let stored_key = self.value_of(&key);
        self.table.set(&mut self.heap, stored_key, value.into()).unwrap();
        match text {
            Some(text) => self.model.insert(key, text),
            None => self.model.remove(&key),
        };
    }

    fn apply(&mut self, action: Action) {
        match action {
            Action::Store(key, text) => self.set(key, Some(text)),
            Action::Remove(key) => self.set(key, None),
            Action::Append(count) => {
                let keys = (self.table.border(crate::Dialect::default())..i64::MAX)
                    .map(|border| Key::Int(border + 1));
                keys.take(count).for_each(|key| self.set(key, Some("item".into())));
            }
            Action::Thin => self.thin(),
            Action::CollectorStep => _ = self.heap.step_explicitly(&mut self.stack, 0),
        }
    }

    /// Goes on from each key, as `next` does, also when that has just been removed.
    fn thin(&mut self) {
        let (mut cursor, mut seen, expected) = (Cursor::START, 0, self.model.len());
        while let Some((key, _)) = self.table.next_entry(&mut cursor) {
            seen += 1;
            if seen % 2 == 0 {
                self.set(key_of(key), None);
            }
            self.stack.push(key);
            self.apply(Action::CollectorStep);
            cursor =
                self.table.cursor_after(self.stack.pop()).expect("a removed key still has a place");
        }
        assert_eq!(seen, expected);
    }

    fn check(&mut self) {
        let mut entries: Vec<_> = self
            .table
            .entries()
            .map(|(key, value)| (key_of(key), text_of(value).unwrap()))
            .collect();
        entries.sort();
        assert_eq!(entries, Vec::from_iter(self.model.clone()));
        for (key, text) in entries {
            let key = self.value_of(&key);
            assert_eq!(text_of(self.table.get(key)), Some(text));
        }
        let border = self.table.border(crate::Dialect::default());
        assert!(border == 0 || self.model.contains_key(&Key::Int(border)));
        assert!(border == i64::MAX || !self.model.contains_key(&Key::Int(border + 1)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_table_behaves_as_a_map_while_the_collector_runs(
        items in 0_usize..12,
        fields in 0_usize..14,
        generational in any::<bool>(),
        actions in prop::collection::vec(actions(), 0..150),
    ) {
        let mut subject = Subject::new(items, fields);
        subject.heap.pace().generational = generational;
        for action in actions {
            subject.apply(action);
            subject.check();
        }
    }
}

#[test]
fn collecting_all_garbage_gives_back_all_its_bytes() {
    let (mut heap, mut stack) = (Heap::new(crate::Dialect::default()), Stack::new());
    heap.collect_fully(&mut stack);
    let before = heap.allocated();
    for size in 0..300 {
        let table = heap.new_sized_table(size % 11, size % 13).unwrap();
        for key in 0..size {
            let text = heap.new_string(&vec![b'x'; key * 3]).unwrap().into();
            table.set(&mut heap, if key % 3 == 0 { text } else { key.into() }, text).unwrap();
        }
        heap.copy_table(table).unwrap();
        heap.new_thread(Stack::new());
        heap.new_userdata_owning([0_u8; 100], 0);
    }
    assert!(heap.allocated() > before + 1_000_000);
    heap.collect_fully(&mut stack);
    assert_eq!(heap.allocated(), before);
}
