//! Lines for the interactive mode: edited on a terminal, and read as they come from anything else.

use std::io::{self, BufRead, Write};

pub enum InputLine {
    /// Without its line break.
    Line(Vec<u8>),
    /// Ctrl-C at the prompt, which only the editor sees.
    #[cfg_attr(not(feature = "repl"), expect(dead_code))]
    Cancelled,
    End,
}

pub enum Lines {
    Plain,
    #[cfg(feature = "repl")]
    Edited(Box<rustyline::DefaultEditor>),
}

impl Lines {
    pub fn open() -> Self {
        #[cfg(feature = "repl")]
        if io::IsTerminal::is_terminal(&io::stdin())
            && let Ok(editor) = rustyline::DefaultEditor::new()
        {
            return Self::Edited(Box::new(editor));
        }
        Self::Plain
    }

    pub fn read(&mut self, prompt: &[u8]) -> InputLine {
        match self {
            Self::Plain => read_plain(prompt),
            #[cfg(feature = "repl")]
            Self::Edited(editor) => read_edited(editor, prompt),
        }
    }

    /// Adds a statement to what the up arrow brings back.
    pub fn remember(&mut self, statement: &[u8]) {
        match (self, str::from_utf8(statement)) {
            #[cfg(feature = "repl")]
            (Self::Edited(editor), Ok(statement)) => drop(editor.add_history_entry(statement)),
            _ => {}
        }
    }
}

/// As in real Lua, the prompt goes on when its output cannot be written.
pub fn show(text: &[u8]) {
    let _ = io::stdout().write_all(text).and_then(|()| io::stdout().flush());
}

fn read_plain(prompt: &[u8]) -> InputLine {
    let mut line = Vec::new();
    show(prompt);
    match io::stdin().lock().read_until(b'\n', &mut line) {
        Ok(1..) => {
            line.pop_if(|last| *last == b'\n');
            InputLine::Line(line)
        }
        _ => InputLine::End,
    }
}

#[cfg(feature = "repl")]
fn read_edited(editor: &mut rustyline::DefaultEditor, prompt: &[u8]) -> InputLine {
    // The editor erases the row that it starts on. A row's worth of spaces moves to the next one
    // exactly when a script has left something there.
    if let Some((columns, _)) = editor.dimensions()
        && std::env::var_os("TERM").is_some_and(|terminal| terminal != "dumb")
    {
        show(format!("{:1$}\r", "", columns.into()).as_bytes());
    }
    match editor.readline(&*String::from_utf8_lossy(prompt)) {
        Ok(line) => InputLine::Line(line.into()),
        Err(rustyline::error::ReadlineError::Interrupted) => InputLine::Cancelled,
        Err(_) => InputLine::End,
    }
}
