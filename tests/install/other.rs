//! Another Rust static library in the host, which panics and catches it on its own.

#[unsafe(no_mangle)]
pub extern "C" fn other_catches_a_panic() -> i32 {
    std::panic::catch_unwind(|| panic!("the other library's own")).is_err().into()
}
