//! The fast corner, derates, and margins on limits: what sign-off adds to the masters.

use super::catalog::Catalog;
use super::edge::RiseFall;
use super::grid::Grid;
use super::master::Master;
use crate::model::{Error, Fallible, Result, check};

/// What sets a design's corners apart. The netlist's masters are those of the slowest corner, with
/// the tightest limits of any: setup time and limits are modelled there.
#[derive(Clone, Copy, Debug)]
pub struct Corners<'a> {
    /// The same masters in the fastest corner, where delay for hold time is measured: each with the
    /// same pins and arcs, or else with none. It may be empty, if only the derates differ.
    pub fast_masters: &'a [Master],
    /// The load of a wire in that corner, as a share of the solver's.
    pub fast_wire_share: f64,
    /// What the cells' delays are multiplied by on the earliest paths.
    pub early_derate: f64,
    /// The same on the latest.
    pub late_derate: f64,
}

/// Room that a run is to leave for what later steps will change. The default is none.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Margins {
    /// The hold slack to repair to. It may be negative.
    pub hold: f64,
    /// The share of each limit on slew that is to stay unused: from 0 to below 1.
    pub slew: f64,
    /// The same for load.
    pub load: f64,
    /// The longest wire from a driver to any of its loads. 0 is no limit.
    pub max_wire_length: f64,
}

impl Margins {
    pub(crate) fn check(&self) -> Result<()> {
        let share = |name, share: f64| {
            check::that((0.0..1.0).contains(&share), name, share, "from 0 to below 1")
        };
        check::that(self.hold.abs() <= 1e75, "the hold margin", self.hold, "a finite number")
            .and(share("the margin on slew", self.slew))
            .and(share("the margin on load", self.load))
            .and(check::limit("max_wire_length", self.max_wire_length))
    }
}

/// The masters as the earliest signals see them.
pub(crate) struct FastCorner {
    /// Per master and arc, with the derate.
    pub grids: Vec<Vec<Grid>>,
    /// In the order of [`Catalog::pins`].
    pub loads: Vec<RiseFall>,
    pub wire_share: f64,
    /// Whether it is the slow corner itself, with its early derate. Then it sets every hold slack.
    pub is_only_derated: bool,
}

impl FastCorner {
    pub fn new(catalog: &Catalog, corners: &Corners) -> Result<Self> {
        let &Corners { fast_masters, fast_wire_share, early_derate, late_derate } = corners;
        let factors = [
            ("the share of wire load", fast_wire_share),
            ("the early derate", early_derate),
            ("the late derate", late_derate),
        ];
        for (name, factor) in factors {
            check::that((1e-3..=1e3).contains(&factor), name, factor, "from 0.001 to 1,000")?;
        }
        let count = fast_masters.len();
        let is_whole = count == 0 || count == catalog.masters.len();
        check::that(
            is_whole,
            "the count of fast masters",
            count as f64,
            "0, or that of the masters",
        )?;
        let mut corner = FastCorner {
            grids: Vec::new(),
            loads: Vec::new(),
            wire_share: fast_wire_share,
            is_only_derated: count == 0,
        };
        for (index, slow) in catalog.masters.iter().enumerate() {
            let fast = fast_masters.get(index).filter(|own| !own.pins.is_empty()).unwrap_or(slow);
            fast.check().map_err(|error| error.of("fast master", index))?;
            if !fast.is_shaped_like(slow) {
                let fault = "has other pins or arcs than in the netlist";
                return Err(Error::Malformed { item: "fast master", index, fault });
            }
            let mut grids = catalog.grids_of(fast)?;
            grids.iter_mut().for_each(|grid| grid.scale_delays(early_derate));
            corner.grids.try_push(grids)?;
            corner.loads.try_extend(fast.pins.iter().map(|pin| pin.load()))?;
        }
        Ok(corner)
    }

    /// That of a repeater. Its output has none, so this is the sum over its two pins.
    pub fn input_load(&self, catalog: &Catalog, master: u32) -> RiseFall {
        let first = catalog.cell(master).first_pin as usize;
        self.loads[first] + self.loads[first + 1]
    }
}
