//! The bytes of a Liberty file, unpacked if they are gzipped.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};

use super::error::Cause;
use crate::model::Fallible;

/// The most bytes of one file, once unpacked.
const MAX_BYTES: usize = 1 << 31;
const TOO_LARGE: Cause = Cause::Text("the file is larger than 2 GiB");
const DAMAGED: Cause = Cause::Text("the gzip data is damaged or cut short");

/// Doubles the room in `bytes`, and fills it with zeros.
fn grow(bytes: &mut Vec<u8>) -> Result<(), Cause> {
    let more = bytes.len().max(1 << 16).min(MAX_BYTES + 1 - bytes.len());
    if more == 0 {
        return Err(TOO_LARGE);
    }
    bytes.room(more)?;
    bytes.resize(bytes.len() + more, 0);
    Ok(())
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Cause> {
    let mut file = File::open(path).map_err(|error| Cause::Io(error.kind()))?;
    let (mut bytes, mut filled) = (Vec::new(), 0);
    loop {
        if filled == bytes.len() {
            grow(&mut bytes)?;
        }
        match file.read(&mut bytes[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Cause::Io(error.kind())),
        }
    }
    bytes.truncate(filled);
    if bytes.starts_with(&[0x1f, 0x8b]) {
        bytes = gunzip(&bytes)?;
    }
    narrow(&mut bytes);
    Ok(bytes)
}

/// Liberty is ASCII, so UTF-16 text loses nothing that counts when it is cut to bytes.
fn narrow(bytes: &mut Vec<u8>) {
    let low = match bytes[..] {
        [0xff, 0xfe, ..] => 0,
        [0xfe, 0xff, ..] => 1,
        [0xef, 0xbb, 0xbf, ..] => return bytes[..3].fill(b' '),
        _ => return,
    };
    let count = bytes.len() / 2 - 1;
    for index in 0..count {
        let unit = [bytes[2 * index + 2], bytes[2 * index + 3]];
        bytes[index] = if unit[1 - low] == 0 { unit[low] } else { b'?' };
    }
    bytes.truncate(count);
}

/// What follows the header of a gzip member (RFC 1952).
fn after_header(packed: &[u8]) -> Option<&[u8]> {
    let (&[0x1f, 0x8b, 8, flags, ..], mut rest) = packed.split_first_chunk::<10>()? else {
        return None;
    };
    let has = |bit: u8| flags >> bit & 1 == 1;
    if has(2) {
        let (length, extra) = rest.split_first_chunk()?;
        rest = extra.get(u16::from_le_bytes(*length).into()..)?;
    }
    for _name_or_comment in [3, 4].into_iter().filter(|&bit| has(bit)) {
        rest = &rest[rest.iter().position(|&byte| byte == 0)? + 1..];
    }
    rest.get(if has(1) { 2 } else { 0 }..)
}

fn gunzip(mut packed: &[u8]) -> Result<Vec<u8>, Cause> {
    let (mut bytes, mut filled) = (Vec::new(), 0);
    while packed.iter().any(|&byte| byte != 0) {
        packed = after_header(packed).ok_or(DAMAGED)?;
        let (mut state, start) = (DecompressorOxide::new(), filled);
        loop {
            let flags = inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
            let (status, read, written) = decompress(&mut state, packed, &mut bytes, filled, flags);
            (packed, filled) = (&packed[read..], filled + written);
            match status {
                TINFLStatus::Done => break,
                TINFLStatus::HasMoreOutput => grow(&mut bytes)?,
                _ => return Err(DAMAGED),
            }
        }
        let sum = crc32fast::hash(&bytes[start..filled]).to_le_bytes();
        packed = packed.strip_prefix(&sum).and_then(|rest| rest.get(4..)).ok_or(DAMAGED)?;
    }
    bytes.truncate(filled);
    Ok(bytes)
}
