//! reflua agrees with Lua 5.4, through mlua, on generated programs about three subjects.
//!
//! ```sh
//! cargo test -p luadiff --lib properties::
//! PROPTEST_CASES=20000 PROPTEST_RNG_SEED=7 cargo test --release -p luadiff --lib properties::
//! ```
//!
//! Both run in this process, and must have the same output and the same errors. `subject` says
//! what the programs hold, `property` runs them, and `can_fail` shows that each property can fail.

mod can_fail;
mod engines;
mod property;
mod subject;

use property::assert_reflua_agrees_with_mlua;
use subject::{LOCAL_SCOPING, NESTED_FUNCTIONS, TABLE_CONSTRUCTORS};

#[test]
fn table_constructors_agree_with_real_lua() {
    assert_reflua_agrees_with_mlua(&TABLE_CONSTRUCTORS);
}

#[test]
fn nested_functions_agree_with_real_lua() {
    assert_reflua_agrees_with_mlua(&NESTED_FUNCTIONS);
}

#[test]
fn local_scoping_agrees_with_real_lua() {
    assert_reflua_agrees_with_mlua(&LOCAL_SCOPING);
}
