//! Runs the commands of the tutorial.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{Folder, LUADIFF};

/// A command of a `console` block, and the lines that the page shows below it.
struct Step<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

fn steps(page: &str) -> Vec<Step<'_>> {
    let mut steps: Vec<Step> = Vec::new();
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => steps.push(Step { command, shown: Vec::new() }),
            None => steps.last_mut().unwrap().shown.push(line),
        }
    }
    steps
}

#[test]
fn the_tutorial_does_what_it_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let page = fs::read_to_string(root.join("docs/tutorial.md")).unwrap();
    let steps = steps(&page);
    assert!(steps.len() > 5, "the page's commands were not found");
    assert!(steps.iter().flat_map(|it| &it.shown).count() > 20, "nor what they print");
    let folder = Folder::new();
    let tools = Path::new(LUADIFF).parent().unwrap().display();
    for Step { command, shown } in steps {
        let line = command.replace("scripts/", &format!("'{}'/scripts/", root.display()));
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1\n{line}")])
            .env("PATH", format!("{tools}:{}", env::var("PATH").unwrap()))
            .current_dir(folder.path())
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        let code = command.split_once("# exits with ").map_or(0, |(_, code)| code.parse().unwrap());
        assert_eq!(output.status.code(), Some(code), "{command}\n{text}");
        // Three dots stand for what the page leaves out.
        for piece in shown.iter().flat_map(|line| line.split("...")) {
            assert!(text.contains(piece.trim()), "`{command}` did not print `{piece}`:\n{text}");
        }
    }
}
