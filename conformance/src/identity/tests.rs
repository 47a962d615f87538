use super::*;
use crate::compare::Setup;
use crate::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use crate::generate::Dialect;
use crate::selftest::planted::{self, Fault};
use crate::shrink::{Care, Options, same_bug};

fn faulty(names: &[&str]) -> Setup {
    let faults: Vec<_> = names.iter().map(|name| Fault::named(name).unwrap()).collect();
    Setup::new(planted::engine(&faults))
}

fn examined(faults: &[&str], scripts: &[&str]) -> Vec<Repro> {
    let mut judge = faulty(faults).judge();
    let examine = |script: &&str| {
        let difference = judge.judge(script.as_bytes()).into_difference().expect(script);
        let experiments = Some(Experiments::run(&mut judge, script.as_bytes(), &difference));
        Repro { experiments, ..Repro::new(script.as_bytes().to_vec(), &difference) }
    };
    scripts.iter().map(examine).collect()
}

#[test]
fn repros_are_grouped_by_their_cause_and_not_by_their_looks() {
    let scripts = [
        "a = -1 print(a % 2)",
        "a = -1 print(a // 2)",
        "t = {{}} a = -1 t[a % 2].k = 0",
        "a = -1 print(a >> 2)",
        "a = -3 print(('x'):rep(-(a // 2)))",
    ];
    let repros =
        examined(&["modulo-truncates", "division-truncates", "arithmetic-shift"], &scripts);
    let identifier = Identifier::new(Dialect::Lua54);
    let evidence: Vec<_> = repros.iter().map(|repro| identifier.evidence(repro)).collect();
    let bugs = Identifier::bugs_among(&evidence.iter().collect::<Vec<_>>());
    assert_eq!(bugs, [vec![0, 2], vec![1, 4], vec![3]]);
}

/// How many bugs the `scripts` are taken for, if the target ends each in its own way.
fn bugs_of(scripts: &[(&'static str, Ending)]) -> usize {
    struct Failing(Box<dyn Engine>, &'static [u8], Ending);

    impl Engine for Failing {
        fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
            let is_hit = memchr::memmem::find(source, self.1).is_some();
            if is_hit { Outcome::new("0\n", self.2.clone()) } else { self.0.run(source, limits) }
        }
    }

    let identifier = Identifier::new(Dialect::Lua54);
    let examine = |(script, ending): &(&'static str, Ending)| {
        let (cause, ending) = (script.split(['(', ')']).nth(1).unwrap().as_bytes(), ending.clone());
        let start = move || Failing(EngineSpec::oracle().start(), cause, ending.clone());
        let mut judge = Setup::new(EngineSpec::in_process("failing", start)).judge();
        let difference = judge.judge(script.as_bytes()).into_difference().expect(script);
        let experiments = Some(Experiments::run(&mut judge, script.as_bytes(), &difference));
        Repro { experiments, ..Repro::new(script.as_bytes().to_vec(), &difference) }
    };
    let repros: Vec<_> = scripts.iter().map(examine).collect();
    let evidence: Vec<_> = repros.iter().map(|repro| identifier.evidence(repro)).collect();
    Identifier::bugs_among(&evidence.iter().collect::<Vec<_>>()).len()
}

#[test]
fn a_repro_that_needs_no_step_of_its_own_does_not_gather_other_bugs() {
    let scripts = [
        "print(math.huge)",
        "print(os.setlocale())",
        "print(string.byte('a'))",
        "print(table.remove({}))",
    ];
    assert_eq!(bugs_of(&scripts.map(|it| (it, Ending::Returned))), 4);
}

#[test]
fn a_sanitizers_reports_are_grouped_by_their_frames_alone() {
    let report =
        |frames: &str| Ending::Crash(format!("AddressSanitizer: heap-use-after-free in {frames}"));
    let (one, other) = (report("mark < step"), report("sweep < step"));
    assert_eq!(
        bugs_of(&[("print(math.huge)", one.clone()), ("print(table.remove({}))", one.clone())]),
        1
    );
    assert_eq!(bugs_of(&[("print(1 + 2)", one), ("print(1 + 3)", other)]), 2);
}

#[test]
fn a_known_repro_accepts_its_own_bug_and_not_one_that_looks_the_same() {
    let scripts = ["a = -1 print(a % 2)", "local b = -7 print(b % 3 + 1)", "a = -1 print(a // 2)"];
    let repros = examined(&["modulo-truncates", "division-truncates"], &scripts);
    let identifier = Identifier::new(Dialect::Lua54);
    let [known, same, other] = [0, 1, 2].map(|place| identifier.evidence(&repros[place]));
    assert!(same.acceptance_by(&known).is_some());
    assert!(other.acceptance_by(&known).is_none());
    assert!(
        known.may_explain(scripts[1].as_bytes()) && known.is_absent_from(scripts[2].as_bytes())
    );
}

#[test]
fn stored_experiments_give_the_same_evidence() {
    let repro = examined(&["modulo-truncates"], &["a = -1 print(a % 2)"]).remove(0);
    let Experiments { differ, agree } = repro.experiments.as_ref().unwrap();
    assert!(differ.len() > 5 && agree.len() > 5, "{differ:?} {agree:?}");
    assert_eq!(
        serde_json::from_str::<Repro>(&serde_json::to_string(&repro).unwrap()).unwrap(),
        repro
    );
}

#[test]
fn a_shrink_ends_at_the_bug_that_its_script_had() {
    // The first shift is right. Cuts that make its operand negative meet the other fault.
    let source = b"local a, b = -7, 3 local c = (b - a) >> 1 print(c + a % b)";
    let mut judge = faulty(&["modulo-truncates", "arithmetic-shift"]).judge();
    let bug = Bug::first(&judge.judge(source).into_difference().unwrap());
    let options = Options { care: Care::Quick, ..Options::default() };
    let found =
        same_bug(&mut judge, &Identifier::new(Dialect::Lua54), source, &bug, options).unwrap();
    let verdict = faulty(&["modulo-truncates"]).judge().judge(&found.repro.source);
    assert!(verdict.into_difference().is_some(), "{}", found.repro.source.escape_ascii());
}

#[test]
fn a_line_names_what_all_repros_use() {
    let repros = examined(&["modulo-truncates"], &["print(-1 % 2)", "local a = 1 print(a % -2)"]);
    assert_eq!(in_common(&[&repros[0], &repros[1]]), "all 2 repros use `-`, `%`");
}

#[test]
fn a_tool_has_a_bug_for_each_place_where_it_spoils_a_comment() {
    let joiner =
        EngineSpec::transform("joiner", |it| Ok(crate::text::replaced(it, b"--\n", b"-- ")));
    let mut judge = Setup::new(joiner).judge();
    let repros = ["a = - --\n0", "a = - --\n#''", "a = not --\n0"].map(|script| {
        let difference = judge.judge(script.as_bytes()).into_difference().expect(script);
        let experiments = Some(Experiments::run(&mut judge, script.as_bytes(), &difference));
        Repro { experiments, ..Repro::new(script.as_bytes().to_vec(), &difference) }
    });
    let identifier = Identifier::new(Dialect::Lua54);
    let evidence = repros.each_ref().map(|repro| identifier.evidence(repro));
    assert_eq!(Identifier::bugs_among(&evidence.each_ref()), [vec![0, 1], vec![2]]);
}
