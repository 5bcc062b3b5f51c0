//! The C ABI, and all of the crate's `unsafe`. The doc comments here are the header's text.
//!
//! Every export runs inside [`guard`](handle::guard), checks its pointers through the helpers in
//! [`pointers`], and leaves the work to the safe API.
//!
//! Safety, for every export: each pointer is NULL or valid as `conventions.txt` describes.

#![allow(non_camel_case_types)]

mod buffering;
mod cells;
mod handle;
mod placed;
mod pointers;
mod settings;
mod solver;
mod status;
mod tree;
