//! The C ABI. With `pthreads`, it has all of the crate's `unsafe`.
//! The doc comments here are the header's text.
//!
//! Every export runs inside [`guard`](handle::guard), checks its pointers through the helpers in
//! [`pointers`], and leaves the work to the safe API.
//!
//! Safety, for every export: each pointer is NULL or valid as `conventions.txt` describes.

#![allow(non_camel_case_types)]

// The header lists the functions in this order, which the blank lines keep rustfmt from sorting.
mod solver;

mod free;
mod handle;
mod pointers;
mod status;
mod tree;

mod settings;

mod placed;

mod cells;

mod buffering;

mod masters;

mod design;

mod design_settings;

mod design_report;

#[cfg(feature = "liberty")]
mod liberty;
