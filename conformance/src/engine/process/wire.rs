//! The messages between the harness and a worker.
//!
//! The harness sends a whole batch of scripts, and the worker replies once for each. Output does not
//! travel here: a reply says where it ends in the worker's captured standard output.

use std::io::{self, Read, Write};

use crate::engine::Ending;

pub(super) fn send_batch(to: &mut impl Write, sources: &[&[u8]]) -> io::Result<()> {
    let mut message = (sources.len() as u64).to_le_bytes().to_vec();
    for source in sources {
        push_bytes(&mut message, source);
    }
    to.write_all(&message)
}

pub(super) fn receive_batch(from: &mut impl Read) -> io::Result<Vec<Vec<u8>>> {
    (0..read_number(from)?).map(|_| read_bytes(from)).collect()
}

pub(super) struct Reply {
    pub(super) output_end: u64,
    pub(super) ending: Ending,
}

impl Reply {
    pub(super) fn send(&self, to: &mut impl Write) -> io::Result<()> {
        let mut message = self.output_end.to_le_bytes().to_vec();
        push_bytes(&mut message, &serde_json::to_vec(&self.ending)?);
        to.write_all(&message)
    }

    pub(super) fn receive(from: &mut impl Read) -> io::Result<Self> {
        let output_end = read_number(from)?;
        Ok(Self { output_end, ending: serde_json::from_slice(&read_bytes(from)?)? })
    }
}

fn push_bytes(message: &mut Vec<u8>, bytes: &[u8]) {
    message.extend((bytes.len() as u64).to_le_bytes());
    message.extend(bytes);
}

fn read_number(from: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    from.read_exact(&mut bytes)?;
    Ok(u64::from_le_bytes(bytes))
}

fn read_bytes(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; read_number(from)? as usize];
    from.read_exact(&mut bytes)?;
    Ok(bytes)
}
