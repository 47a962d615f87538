//! Stands for the reader's interpreter in docs/cargo-test.md. Like many that are embedded, it has no
//! `arg` and no standard input, and `os.exit` is an error.

use std::cell::RefCell;
use std::rc::Rc;
use std::{fmt, io};

const EMBEDDING: &str = "io.input(io.tmpfile()) io.input():close() io.stdin = nil
    function os.exit() error('scripts may not end the host') end";

#[derive(Debug)]
pub struct Error(reflua::Error);

impl Error {
    pub fn is_syntax(&self) -> bool {
        matches!(self.0, reflua::Error::Load(_))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            reflua::Error::Load(error) => f.write_str(&String::from_utf8_lossy(error.message())),
            error => error.fmt(f),
        }
    }
}

#[derive(Clone, Default)]
struct Printed(Rc<RefCell<Vec<u8>>>);

impl io::Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn run(source: &[u8], name: &str, output: &mut Vec<u8>) -> Result<(), Error> {
    let (lua, printed) = (reflua::Lua::new(), Printed::default());
    lua.set_output(printed.clone());
    lua.load(EMBEDDING).exec().map_err(Error)?;
    let ran = lua.load(source).set_name(format!("@{name}")).exec();
    drop(lua);
    output.extend(printed.0.take());
    ran.map_err(Error)
}
