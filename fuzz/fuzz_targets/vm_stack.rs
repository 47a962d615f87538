#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| luadiff::targets::VM_STACK.run(input));
