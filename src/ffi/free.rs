//! The one function that releases every kind of handle.

use libc::c_void;

use super::buffering::lt_buffering;
use super::design::lt_design;
use super::handle::{guard, release};
use super::solver::lt_solver;
use super::tree::lt_tree;

/// Releases any handle. NULL does nothing, and nor does a solver or a design in the middle of a
/// call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_free(handle: *mut c_void) {
    let _ = guard(|| unsafe {
        #[cfg(feature = "liberty")]
        if release::<super::liberty::lt_liberty>(handle, |_| false) {
            return Ok(true);
        }
        Ok(release::<lt_tree>(handle, |_| false)
            || release::<lt_buffering>(handle, |_| false)
            || release(handle, |solver: &lt_solver| solver.0.in_use())
            || release(handle, |design: &lt_design| design.0.in_use()))
    });
}
