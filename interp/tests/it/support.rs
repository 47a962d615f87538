use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use reflua::{Error, FromLuaMulti, Lua};

/// A state that, in the `checked` build, collects at every allocation.
pub fn lua() -> Lua {
    let lua = Lua::new();
    #[cfg(feature = "checked")]
    lua.stress();
    lua
}

#[track_caller]
pub fn eval<R: FromLuaMulti>(lua: &Lua, source: &str) -> R {
    lua.load(source).set_name("=test").eval().unwrap()
}

#[track_caller]
pub fn failure(lua: &Lua, source: &str) -> Error {
    lua.load(source).set_name("=test").exec().expect_err(source)
}

#[derive(Clone, Default)]
pub struct Output(Rc<RefCell<Vec<u8>>>);

impl Output {
    pub fn of(lua: &Lua) -> Self {
        let output = Self::default();
        lua.set_output(output.clone());
        output
    }

    pub fn take(&self) -> String {
        String::from_utf8(self.0.take()).unwrap()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
