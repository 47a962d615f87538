//! Chunks come back as they were written, and nothing else is accepted.

use super::{HEADER_54, checksum, dump, undump};
use crate::bytecode::{DebugInfo, Listing, Verified};
use crate::compile::{Options, compile};
use crate::dialect::Dialect::Lua54;

fn sample() -> Verified {
    let source = b"local t, n = {1, 2.5, nil, x = true}, -70000
        for i, v in pairs(t) do n = n + #t:get(i, ...) end
        for i = 1, 3 do t[i] = function(a) return a < 2 and n or t, false end end
        return f(n .. 'text')";
    compile(source, b"@sample.lua", Options::default()).unwrap()
}

fn sample_chunk() -> Vec<u8> {
    let bytes = dump(sample().proto(), false, Lua54);
    assert!(undump(&bytes, b"", Lua54).is_ok(), "damage would not be what gets this chunk refused");
    bytes
}

fn refusal(bytes: &[u8]) -> String {
    undump(bytes, b"=chunk", Lua54).unwrap_err().to_string()
}

#[test]
fn a_function_survives_the_round_trip() {
    let function = sample();
    assert_eq!(
        undump(&dump(function.proto(), false, Lua54), b"", Lua54).unwrap().proto(),
        function.proto()
    );
}

#[test]
fn stripping_drops_only_debug_information() {
    let function = sample();
    let stripped = undump(&dump(function.proto(), true, Lua54), b"", Lua54).unwrap();
    assert_eq!(stripped.proto().code, function.proto().code);
    assert_eq!(stripped.proto().children[0].debug, DebugInfo::default());
}

#[test]
fn every_truncation_is_called_that() {
    let bytes = sample_chunk();
    for len in 0..bytes.len() {
        assert_eq!(refusal(&bytes[..len]), "chunk: bad binary format (truncated chunk)");
    }
}

#[test]
fn every_altered_byte_is_noticed() {
    let mut bytes = sample_chunk();
    for position in 0..bytes.len() {
        bytes[position] ^= 4;
        assert!(refusal(&bytes).starts_with("chunk: bad binary format ("));
        bytes[position] ^= 4;
    }
}

#[test]
fn damage_under_a_valid_checksum_is_refused_or_sound() {
    let original = sample_chunk();
    let body = original.len() - 4;
    let (mut accepted, mut stopped_by_verifier) = (0, 0);
    for (position, flip) in (0..body).flat_map(|position| [1, 2, 0x40].map(|flip| (position, flip)))
    {
        let mut bytes = original[..body].to_vec();
        bytes[position] ^= flip;
        bytes.extend(checksum(&bytes));
        match undump(&bytes, b"", Lua54) {
            // The listing indexes with every operand, so it would panic on an unsound one.
            Ok(function) => {
                accepted += usize::from(!Listing(function.proto()).to_string().is_empty())
            }
            Err(error) => {
                stopped_by_verifier += usize::from(error.to_string().contains(" at instruction "))
            }
        }
    }
    assert!(accepted > 50 && stopped_by_verifier > 50, "{accepted}, {stopped_by_verifier}");
}

#[test]
fn a_chunk_from_luac_is_named_as_such() {
    let mut bytes = HEADER_54.iter().flat_map(|(bytes, _)| *bytes).copied().collect::<Vec<_>>();
    bytes.extend(b"\x01\x87=stdin\x80\x80\x00\x01\x02\x82");
    assert!(refusal(&bytes).contains("made by luac"));
}
