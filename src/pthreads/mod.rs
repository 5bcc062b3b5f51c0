//! The other half of the FFI layer: `ffi` is where C calls the library, and this is where the
//! library calls C. Both interfaces here are safe, and know nothing of the rest of the crate.

pub(crate) mod lock;
pub(crate) mod team;
