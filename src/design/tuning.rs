//! Every tuned number of the optimiser, with its unit and its reason.
//!
//! Times are in `tau`, the delay of the best chain of repeaters for each factor of e in gain. Costs
//! are in that of the cheapest repeater. So no number here depends on a library's units.

// --- Wires. The first two are round numbers from the theory of one pole, and are not fitted.

/// In Elmore delays: the slew at which a wire's delay is halfway from ln 2 of one to a whole one.
pub const RAMP_ELMORES: f64 = 2.0;
/// In Elmore delays: what a wire adds to a slew, as the root of a sum of squares.
pub const WIRE_SLEW_PER_ELMORE: f64 = 2.0;
/// A wire's delay in Elmore delays, less what it hides from its driver, where one number must do.
pub const DELAY_PER_ELMORE: f64 = 0.8;
/// In units of wire: the price of a detour with which OpenROAD grows its Steiner trees.
pub const HOST_DETOUR_PRICE: f64 = 0.3;
/// In mean nets: the length at which a tree's own routes say as much of its new wires as all do.
pub const OWN_DETOUR_LENGTHS: f64 = 2.0;

// --- Timing.

/// In `tau`: slacks this close are taken as equal, since hosts round them.
pub const SLACK_NOISE: f64 = 0.01;
/// In `tau`: a time too short to count.
pub const TIME_NOISE: f64 = 1e-6;
/// The typical slew, in that of the fastest chain: trees that are built for area are slower.
pub const SLEW_OVER_FASTEST: f64 = 1.5;
/// In typical slews: a net is overloaded past this, since few tables reach so far.
pub const OVERLOADED_SLEW: f64 = 12.0;
/// The same as a share of a limit on slew or load, which is about where the tables end.
pub const OVERLOADED_USAGE: f64 = 1.5;
/// In typical slews: past this, the host's arrival times say more of a delay than the model does.
pub const SLOW_SLEW: f64 = 3.0;
/// In a delay and its slews: how wrong the model can be, far outside the tables. More comes from a
/// timing exception.
pub const MOST_MODEL_ERROR: f64 = 3.0;
/// In an arc's delay: a gap that is this much wider by the arrival times is no error of the model.
pub const WIDER_GAP: f64 = 0.2;

// --- Limits.

/// The share of each limit on slew and load that a tree may use. With wires, the host's estimate
/// differs from ours by some percent.
pub const PLACED_LIMIT_SHARE: f64 = 0.95;
/// The same without wires, where only the host's rounding differs.
pub const UNPLACED_LIMIT_SHARE: f64 = 0.9999;
/// In wire margins: how much longer the wires may be with the limits still met, so 80 % at a margin
/// of 0.25. One long route breaks a limit, while a path feels the mean of many.
pub const LIMIT_WIRE_MARGINS: f64 = 3.2;
/// The factor by which a tree's share shrinks each time that the host finds its limit broken. The
/// model is seldom wrong by more than a tenth.
pub const LIMIT_TIGHTENING: f64 = 0.9;
/// The least share. A limit that the host still finds broken then has a cause that the model lacks.
pub const LEAST_LIMIT_SHARE: f64 = 0.5;
/// The factor on that share within a visit, when a rebuilt tree turns out to break a limit.
pub const LIMIT_BACKOFF: f64 = 0.85;
/// In the sharpest edge that a pin can get: its limit, if its own is out of reach. One cell of a
/// middling size meets that.
pub const OUT_OF_REACH_SLEW: f64 = 2.0;
/// In cells, and in `tau` of priced delay: what a limit costs that is exceeded by all of itself. It
/// is to outweigh all else.
pub const BROKEN_PRICE: f64 = 1e3;
/// As a share of a limit: what is added to every excess, so that a small one is not worth keeping.
pub const LEAST_EXCESS: f64 = 0.1;
/// The share of an excess that a change may leave and count as progress. More is noise.
pub const LESS_EXCESS: f64 = 0.99;
/// The same for a change that is worth a regression elsewhere, or another timing by the host.
pub const REPAIRED_EXCESS: f64 = 0.7;

/// The share of a limit on the length of wires that the program plans for. Cells move when they get
/// their places, and the host's tree is not quite the program's.
pub const WIRE_LENGTH_SHARE: f64 = 0.88;
/// How many sites for cells a wire of the greatest length has, so that most of that length is used.
pub const SITES_PER_WIRE_LENGTH: f64 = 6.0;

// --- Costs.

/// In cells: what each repeater costs on top, so that of two equal trees the smaller wins.
pub const CELL_TIE_BREAK: f64 = 1e-6;
/// In cells: what the smallest one's area costs when area has no price.
pub const AREA_TIE_BREAK: f64 = 0.01;
/// The same when timing comes first. With less, cells grow until their wires take the power back.
pub const AREA_BESIDE_POWER: f64 = 1.0;
/// In the most that the gates could leak: what their area costs when only leakage has a price. With
/// less, large cells of a high threshold seem free, and load each other until timing is lost.
pub const AREA_PER_LEAKAGE: f64 = 0.5;
/// In cells: what the leakiest twin costs on top. It is less than any step in area.
pub const TWIN_PREMIUM: f64 = 0.05;
/// A larger cell takes the place of one that only a limit needs, if it leaks this share of it.
pub const LESS_LEAKAGE: f64 = 0.5;
/// How many of the last sweeps of a run take back leakage. Before them, slack is still moving.
pub const LEAKAGE_SWEEPS: usize = 3;

// --- Prices.

/// The percent of the whole cost that one percent of the critical delay is worth: at all endpoints
/// together, each short of its own target.
pub const EACH_PRICE: f64 = 1.9;
/// The same at the worst endpoint: with a target, in the search for the best slack, and after it.
pub const TARGET_PRICE: f64 = 4.5;
pub const SPEED_PRICE: f64 = 30.0;
pub const RECOVERY_PRICE: f64 = 3.0;
pub const PLACED_SPEED_PRICE: f64 = 12.0;
pub const PLACED_RECOVERY_PRICE: f64 = 8.0;
/// How many times as much it is worth when only leakage has a price. A percent of delay buys far
/// more of that than of area, and timing is to come first all the same.
pub const LEAKAGE_WORTH: f64 = 1.7;
/// The same when dynamic power has one. With more, a hard clock spends all that is saved on speed.
pub const DYNAMIC_WORTH: f64 = 0.8;
/// In the critical delay: how near the worst slack an endpoint of a placed design has a price of
/// its own in the search for speed. Without one, paths take turns at being the worst.
pub const SPEED_REACH: f64 = 0.15;
/// In softnesses of worst slack: what it costs to miss a target by a hair.
pub const MISSED_TARGET: f64 = 0.5;

/// The time over which one path comes to matter more than another: the greater of the two.
#[derive(Clone, Copy)]
pub struct Softness {
    pub of_delay: f64,
    pub of_tau: f64,
}

/// Less makes prices swing, and more makes them slow to settle. A high price needs more.
pub const TARGET_SOFTNESS: Softness = Softness { of_delay: 0.024, of_tau: 0.4 };
pub const SPEED_SOFTNESS: Softness = Softness { of_delay: 0.06, of_tau: 1.5 };
/// The logarithm of the most by which a price moves in one step. More makes it swing.
pub const MOST_GROWTH: f64 = 0.4;
/// The least share that what is critical gets, so that a price of nothing can rise again.
pub const REVIVED: f64 = 0.035;
/// The power of e by which that falls for each softness of slack, so that easy paths stay free.
pub const NEARNESS: f64 = 3.0;
/// Once an endpoint is out of danger, its price sinks by this factor a step to the usual cap.
pub const COOLING: f64 = 0.7;
/// In `tau`: what is added to each goal, since the host's wires are not quite the model's.
pub const PLACED_SLACK_MARGIN: f64 = 0.15;
/// The same without wires, where only slews are off.
pub const TARGET_SLACK_MARGIN: f64 = 0.02;
/// The same with no target either, where to miss the goal does no harm.
pub const LEAST_SLACK_MARGIN: f64 = 0.002;
/// The share of a change in slew at a gate's input that is taken to reach its output. More keeps
/// cells that are not needed.
pub const BLURRING: f64 = 0.05;

// --- Moves.

/// The share of itself by which a tree's price must move, for the tree to be rebuilt. At the same
/// price most visits find nothing.
pub const PRICE_MOVED: f64 = 0.3;
/// In cells a `tau`: what is added to a price for that, so that one near 0 is not always moving.
pub const PRICE_FLOOR: f64 = 0.2;
/// The first in a [hasty](PassTuning::is_hasty) pass.
pub const HASTY_PRICE_MOVED: f64 = 0.6;
/// The shares of a tree's gains, and of the work on it, that it still remembers one rebuild later.
/// Gains fade sooner, since each success makes the next less likely.
pub const GAIN_KEPT: f32 = 0.6;
pub const WORK_KEPT: f32 = 0.8;
/// In cells: the most that one rebuild counts for. To fix a limit can gain any amount, which says
/// nothing of the next rebuild.
pub const MOST_GAIN: f64 = 20.0;
/// In cells: what a rebuild is hoped to gain beyond that, so that a small tree is always worth one.
pub const HOPED_GAIN: f64 = 0.05;
/// In units of work: what a cell's gain is worth. A tree that needs more is revisited less often.
pub const WORK_PER_CELL: f64 = 5e4;
/// The least share of the revisits that any tree keeps, since its neighbours go on changing.
pub const LEAST_PROMISE: f64 = 0.1;
/// The most runs of the program in one visit. Each prices the sinks that the last made too late.
pub const REBUILD_ATTEMPTS: usize = 3;
/// In the gain that they spoilt: the most that those sinks are charged. It must outweigh that gain.
pub const SURCHARGE_PER_GAIN: f64 = 3.0;
/// The share of that charge which lasts to the next sweep, by when true prices have begun to rise.
pub const SURCHARGE_KEPT: f64 = 0.7;
/// In `tau`: what a gate may gain as its complement and an inverter, beyond what its load costs.
pub const SPLITTING_GAIN: f64 = 6.0;
/// In cells a `tau`: what time is worth to a swap of pins where it has no other price. It is too little
/// to buy a larger cell.
pub const SWAPPING_PRICE: f64 = 0.05;
/// In `tau`: the slack past which it is worth nothing. Routing seldom takes more.
pub const SWAPPING_SLACK: f64 = 25.0;
/// The most sizes that are simulated, of those that score best.
pub const SIZES_SIMULATED: usize = 2;
// No one kind of topology is best for all trees, and the result is flat in these chances.
/// That an unplaced tree is shaped by the step model, which is the slowest way.
pub const STEPS_CHANCE: f64 = 0.2;
/// That only the insides of the present stages are shaped anew, or that a route is followed.
pub const KEEP_STAGES_CHANCE: f64 = 0.5;
/// That the sinks of each polarity get a subtree of their own.
pub const APART_CHANCE: f64 = 0.8;
/// That a blocked site moves aside at any cost in wire.
pub const DETOUR_CHANCE: f64 = 0.5;
/// The weight of price against load, when an unplaced tree is halved.
pub const HALVING_SHARES: [f64; 4] = [0.0, 0.3, 0.6, 0.9];
/// The lead, detour and mismatch of a placed topology, from shortest to most timing-driven.
pub const INSERTION_PRICES: [[f64; 3]; 5] =
    [[0.0, 0.1, 0.0], [0.0, 0.3, 0.3], [2.0, 0.3, 0.7], [5.0, 0.5, 1.5], [3.0, 0.25, 4.0]];
/// Below this share of the highest price, sinks are alike: none of them matters.
pub const LEAST_URGENT_SHARE: f64 = 0.01;
/// In units of work. A harder net keeps the greedy tree, which is about as good under real cells.
pub const STEP_MODEL_WORK: u64 = 2_000_000;
/// In the lightest cell's input: a bare net with less load is as fast as it can be.
pub const LIGHT_LOAD: f64 = 2.0;
/// In `tau`: the slack that a fastest net gives up for area, since the last of it is the dearest.
pub const FASTEST_MARGIN: f64 = 0.01;
/// In `tau`: the least gain that it must bring, so that two equal nets do not take turns.
pub const FASTEST_LEAST_GAIN: f64 = 0.002;
/// In `tau`: after the first, a sweep for speed leaves trees that are this far above the worst.
pub const NEAR_WORST: f64 = 10.0;

/// The most that a register may load a clock tree, in what it did. Sizes of one differ by less.
pub const CLOCK_LOAD_GROWTH: f64 = 1.02;

// --- Hookups.

/// In cells: the least that a change of hookups must gain, since it takes the host several edits.
pub const REHOOKING_GAIN: f64 = 0.1;
/// Prices swing too much in the first sweeps of a pass to be trusted with such a change, and the last
/// ones are needed to make the trees around it good again.
pub const SWEEPS_BEFORE_REHOOKING: usize = 3;
pub const SWEEPS_AFTER_REHOOKING: usize = 4;
/// The most walks in a pass, and the fewest sweeps from one to the next. Each costs about two sweeps.
pub const MOST_REHOOKINGS: usize = 5;
pub const SWEEPS_BETWEEN_REHOOKINGS: usize = 3;
/// The most gates of a fan-in tree that are shaped at once. A larger one is done in parts.
pub const MOST_FANIN_GATES: usize = 8;
/// The `k` of the step model for fan-in trees. With 5, half as many of its shapes pay.
pub const FANIN_STEPS: u32 = 3;
/// The most sinks of a tree in which one looks for the opposite signal. In a larger one, no gain pays
/// for the trial.
pub const MOST_FLIPPED_SINKS: usize = 128;
/// In `tau`: the delay of a repeater, where it is not looked up.
pub const REPEATER_DELAY: f64 = 1.3;
/// In units of work: to draft one gate, and to try one sink of a draft.
pub const REMAPPING_WORK: usize = 2_000;
pub const TRIAL_WORK: usize = 600;

// --- Menus. The grids are as coarse as leaves the results the same.

/// In cells a `tau`: the price of delay at the lowest level.
pub const MENU_LEAST_PRICE: f64 = 0.06;
/// In `tau` for the load that is driven: prices of a cell's input, from a gain of 1 to hundreds.
pub const MENU_LOAD_PRICES: [f64; 5] = [0.4, 1.2, 4.0, 15.0, 300.0];
/// In cells for the lightest input: the least that such a price counts for, beside a critical sink.
pub const MENU_SHIELDING: f64 = 0.02;
/// The shares of a limit on slew that a cell must keep within: with a short wire, and a long one.
pub const MENU_SLEW_SHARES: [f64; 2] = [0.85, 0.45];
/// In the typical activity.
pub const MENU_ACTIVITIES: [f64; 3] = [0.1, 1.0, 3.0];

// --- Hold time.

/// A buffer is a delay cell if another is this many times as fast. Thresholds differ by less.
pub const DELAY_CELL_SLOWNESS: f64 = 2.6;
/// In its own area: how large that other may be. A delay cell can be a library's smallest buffer.
pub const DELAY_CELL_RIVAL_AREA: f64 = 1.5;
/// The share of a pin's spare setup time that earlier pins count on for delay, since cells come in
/// steps and are slower on one edge.
pub const USABLE_FOR_HOLD: f64 = 0.6;
/// In `tau`: how much more delay than is missing a chain aims for.
pub const CHAIN_OVERSHOOT: f64 = 0.1;
/// How often a tree is simulated and delayed in one visit. A chain changes the load that it was
/// chosen for, so one round can fall short.
pub const CHAIN_ROUNDS: usize = 3;
/// The most cells that a pin gets in one round, so that a wrong constraint cannot fill the core.
pub const LONGEST_CHAIN: usize = 64;
/// In `tau`: the hold slack that is sought with wires, since the host will not quite agree. The
/// margin on the wires is added to it.
pub const PLACED_HOLD_GOAL: f64 = 0.02;

/// In the delay of the quickest buffer: the spare setup time with which earlier pins count on a pin
/// to take a cell. A real one has more load, and is slower on one edge.
pub const ROOM_FOR_A_CELL: f64 = 2.0;
/// In cells: what one costs at a pin with no setup time to spare. It is more than any way around.
pub const CONFLICT_COST: f64 = 1e6;
/// The most rounds of hold repair in one pass. Each adds one cell to a path, so this is the longest
/// chain, and a wrong constraint cannot fill the core.
pub const MOST_HOLD_ROUNDS: usize = 96;
/// In `tau`: the worst slack that hold repair may take from a design that misses setup, if it had
/// gained as much. New cells push their neighbours, so some is lost to any repair.
pub const WORST_SLACK_GIVEN_TO_HOLD: f64 = 0.25;

/// The share of the first shortfall which, if it is left after the pass for hold, is worth a second.
pub const MUCH_HOLD_LEFT: f64 = 0.05;
/// In `tau`: how near to its floor a path is too tight to have its cells pushed by those for hold.
pub const TIGHT_SLACK: f64 = 1.5;

// --- Sites.

/// A placement is not legal yet if more than this share of its cells are off sites or overlap.
pub const MOST_ILLEGAL_SHARE: f64 = 0.3;
/// In rows' heights: how far a cell looks for a place. Further off, its wires eat its gain.
pub const SEARCH_REACH: f64 = 5.0;
/// In rows' heights: how far along a row it looks for free sites to push its neighbours into.
pub const PUSH_REACH: f64 = 12.0;
/// How much further both go for a tree that has found no place, once all others have theirs.
pub const LAST_SEARCH_EFFORT: f64 = 3.0;
/// In cells for a row's height: what it costs to push a cell whose delay does not matter.
pub const PUSH_COST: f64 = 0.1;
/// How many times as much it costs to place a cell off its own best point as to push it, since a
/// push is as often toward a cell's neighbours as away.
pub const OWN_STIFFNESS: f64 = 1.5;
/// In [`PUSH_COST`]: the cost for a register on a clock tree, whose skew the model does not see.
pub const CLOCKED_STIFFNESS: f64 = 100.0;
/// In rows: the side of a bin, within which pushes can spread the cells.
pub const BIN_ROWS: f64 = 10.0;
/// The share of a bin that may be filled. Past that, places are far from where they are wanted.
pub const LEGAL_DENSITY: f64 = 0.97;
/// What a placement that is not legal yet may add to its usual density.
pub const DENSITY_ALLOWANCE: f64 = 0.05;
/// As a share of a bin: the excess that doubles its price in one step. It is about the room that
/// [`LEGAL_DENSITY`] leaves.
pub const ROOM_SOFTNESS: f64 = 0.03;
/// In cells: the highest price of a cell's room. It is below [`BROKEN_PRICE`], so limits come first.
pub const MOST_ROOM_PRICE: f64 = 200.0;

// --- Passes.

#[derive(Clone, Copy)]
pub struct PassTuning {
    pub sweeps: usize,
    /// How many of them come after the cells have got their places.
    pub settled_sweeps: usize,
    /// The first sweeps, before each of which prices move twice. That pays on an overloaded design,
    /// where they start far from where they end.
    pub sweeps_repriced_twice: usize,
    /// How many more sweeps it gets while they are [`STILL_GAINING`].
    pub most_extra_sweeps: usize,
    /// See `SweepSettings`. The overshoot goes from the first to the last in even steps.
    pub first_overshoot: f64,
    pub last_overshoot: f64,
    pub min_gain: f64,
    pub min_saving: f64,
    pub revisit_chance: f64,
    /// The factor on the [`Softness`] with which its prices move.
    pub softening: f64,
    /// Whether it does without what seldom pays for its time: most revisits to trees that have
    /// stopped gaining, and exact timing before its last sweeps.
    pub is_hasty: bool,
}

/// The early passes let sinks overshoot, so that their prices are found. The late ones settle.
pub const ROUGH_PASS: PassTuning = PassTuning {
    sweeps: 10,
    settled_sweeps: 0,
    sweeps_repriced_twice: 0,
    most_extra_sweeps: 0,
    first_overshoot: 0.6,
    last_overshoot: 0.4,
    min_gain: 0.005,
    min_saving: 0.01,
    revisit_chance: 0.4,
    softening: 1.0,
    is_hasty: false,
};
pub const MAIN_PASS: PassTuning = PassTuning {
    settled_sweeps: 2,
    first_overshoot: 0.4,
    last_overshoot: 0.15,
    min_gain: 0.01,
    ..ROUGH_PASS
};
pub const FINE_PASS: PassTuning = PassTuning {
    sweeps: 6,
    first_overshoot: 0.15,
    last_overshoot: 0.05,
    min_gain: 0.03,
    ..MAIN_PASS
};
/// All of that in one, for a target.
pub const TARGET_PASS: PassTuning = PassTuning {
    sweeps: 20,
    settled_sweeps: 2,
    sweeps_repriced_twice: 7,
    most_extra_sweeps: 6,
    first_overshoot: 0.5,
    last_overshoot: 0.2,
    min_gain: 0.005,
    min_saving: 0.005,
    revisit_chance: 0.5,
    softening: 1.0,
    is_hasty: false,
};
/// The same for a large design, which may get no other pass. So more sweeps see the real places.
/// It has no sweeps to spend on prices that swing, so they are softer, and sinks overshoot less.
pub const LARGE_TARGET_PASS: PassTuning = PassTuning {
    sweeps: 14,
    settled_sweeps: 4,
    sweeps_repriced_twice: 10,
    first_overshoot: 0.2,
    last_overshoot: 0.1,
    min_gain: 0.01,
    softening: 2.5,
    is_hasty: true,
    ..TARGET_PASS
};
/// The share of the cost that two sweeps must gain, for another to be worth its time.
pub const STILL_GAINING: f64 = 0.008;
pub const SPEED_PASS: PassTuning = PassTuning { min_gain: 0.005, settled_sweeps: 0, ..FINE_PASS };
pub const FASTEST_PASS: PassTuning = PassTuning { sweeps: 4, ..SPEED_PASS };
/// Speed that is given away here is dear to win back, so it gives little.
pub const RECOVERY_PASS: PassTuning =
    PassTuning { sweeps: 14, first_overshoot: 0.012, last_overshoot: 0.001, ..SPEED_PASS };
pub const PLACED_RECOVERY_PASS: PassTuning = PassTuning {
    sweeps: 10,
    first_overshoot: 0.1,
    last_overshoot: 0.03,
    min_gain: 0.01,
    ..FINE_PASS
};
pub const FIXING_PASS: PassTuning = PassTuning {
    sweeps: 3,
    first_overshoot: 0.03,
    last_overshoot: 0.02,
    min_gain: 0.1,
    ..SPEED_PASS
};
/// After the rounds of hold repair: it takes out what they added in vain, and repairs what they cost.
pub const HOLD_PASS: PassTuning =
    PassTuning { sweeps: 8, settled_sweeps: 2, min_gain: 0.02, ..FIXING_PASS };
/// With a price on `late`, slack is there to be traded, so sinks may overshoot further.
pub const PRICED_PASSES: [PassTuning; 4] = [
    PassTuning { sweeps: 16, first_overshoot: 3.0, last_overshoot: 1.5, ..ROUGH_PASS },
    PassTuning {
        sweeps: 20,
        first_overshoot: 1.5,
        last_overshoot: 0.6,
        min_gain: 0.002,
        ..MAIN_PASS
    },
    PassTuning {
        sweeps: 20,
        first_overshoot: 0.8,
        last_overshoot: 0.3,
        min_gain: 0.002,
        ..MAIN_PASS
    },
    PassTuning {
        sweeps: 10,
        first_overshoot: 0.3,
        last_overshoot: 0.1,
        min_gain: 0.005,
        ..MAIN_PASS
    },
];
/// In sinks: a design with fewer gets as many times more sweeps, which are cheap for it.
pub const SMALL_DESIGN: f64 = 20_000.0;
/// The most by which its sweeps are multiplied. Prices have settled by then.
pub const MOST_EFFORT: f64 = 4.0;
/// In sinks: above this, a timing by the host takes longer than all the sweeps of a pass. On 14,000, one
/// hasty pass gives the result of three in two fifths of the time.
pub const LARGE_DESIGN: usize = 10_000;
/// The share of its cost by which a large design must be worse than was expected, for another pass.
pub const WORTH_A_PASS: f64 = 0.05;
/// What a loss counts for in that, while the host finds the target met. It is then only a loss of
/// the margin for routing, and few routes take all of that.
pub const MARGIN_WORTH: f64 = 1.0 / 3.0;
/// In the critical delay: a miss of the target that is worth more passes anyway. They gain about that.
pub const NEARLY_CLOSED: f64 = 0.02;
/// The share of its cost, or of its total shortfall of slack, that is worth editing a large design
/// for. The model's errors on a design that it has just repaired are nearly as large.
pub const WORTH_EDITS_COST: f64 = 0.007;
pub const WORTH_EDITS_SHORTFALL: f64 = 0.1;
/// The share by which the first pass must be better than was expected, to be run again. Then the
/// model was so wrong about the overloaded start that it has chased the wrong paths.
pub const MISLED: f64 = 0.5;
/// The share of the fastest critical path that is given up for area by default, since the last
/// percent of speed is the dearest.
pub const RELAXED_DELAY: f64 = 0.01;
/// The most that is, as a share of the gain, so that a small gain is not all given back.
pub const RELAXED_GAIN: f64 = 0.1;

// --- An ECO.

/// In cells: what it costs to route one net again. It is more than any change saves in area.
pub const REROUTING_COST: f64 = 4.0;
/// In such nets for a `tau`: the price of each endpoint's shortfall, and of the worst. Closing is worth
/// many nets, but a design that cannot close should not be routed anew for a hair.
pub const ECO_EACH_PRICE: f64 = 40.0;
pub const ECO_WORST_PRICE: f64 = 400.0;
/// The share of those prices at which a pass starts. It doubles when a step finds nothing, so the
/// changes that gain the most come first.
pub const ECO_FIRST_PRICE_SHARE: f64 = 1.0 / 32.0;
/// In `tau`. The timing is exact, so prices can keep to the paths that are really late.
pub const ECO_SOFTNESS: f64 = 0.8;
/// In `tau`: what an endpoint that is late aims for on top. New routes move a slack by about that much.
pub const ECO_SLACK_MARGIN: f64 = 0.15;
/// The share of a cell's move by which each of its nets gets longer. Some moves go along a net.
pub const WIRE_PER_MOVE: f64 = 0.5;
/// The prices are high, and so is the charge for overshoot.
pub const ECO_PASS: PassTuning =
    PassTuning { sweeps: 40, first_overshoot: 0.04, last_overshoot: 0.04, ..TARGET_PASS };
/// How often prices move before a step, since the last step's sweeps have led them astray.
pub const ECO_REPRICINGS: usize = 4;
/// How many more sweeps a step gets for each that has just found nothing. Some gains need several
/// changes, which take that long to come together.
pub const ECO_WANDERING: usize = 6;
/// How many steps in a row may find nothing. Later ones seldom do.
pub const ECO_PATIENCE: usize = 6;
/// The sinks that are timed to prune one step, which is about a second. A design for which that is
/// too few has its changes tried in groups, but in no fewer than the second number.
pub const ECO_TRIAL_SINKS: usize = 6_000_000;
pub const LEAST_ECO_TRIALS: usize = 32;

// --- The guard.

/// In `tau`: the least by which a regressed endpoint's margin widens, so that it is not missed
/// again by a hair.
pub const LEAST_MARGIN: f64 = 0.02;
/// In `tau`: the most in one pass. A larger miss is cured by calibration, and not by a margin.
pub const MOST_MARGIN: f64 = 0.5;
/// By this factor in each pass, once chains for hold time have twice had to go back. They must fit
/// before the passes run out, or all of them are lost.
pub const CHAIN_MARGIN_GROWTH: f64 = 1.5;
/// The passes that try to fix a regression before anything goes back, which loses its gain.
pub const TRIES_BEFORE_UNDO: u32 = 2;
/// The passes after those in which only trees on the regressed path go back, and not their neighbours.
pub const TRIES_ALONG_PATH: u32 = 2;
/// The most passes for violations. Each costs a timing by the host, and undoing has spread to all
/// that feeds the harm by then.
pub const MOST_FIXING_PASSES: usize = 12;
/// The share of the critical delay that a net must take to be named as unfixable.
pub const UNFIXABLE_SHARE: f64 = 0.1;

// --- Threads. No result depends on how many there are.

/// The most trees of a batch. The limits on a call are looked at between batches.
pub const MOST_IN_BATCH: usize = 4096;
/// In pins: a tree that takes far longer than most.
pub const LARGE_TREE: usize = 8;
/// A thread takes this part of what is left of a run, so that one large tree leaves none idle.
pub const CHUNK_PARTS: usize = 4;
/// A batch with fewer sinks is timed sooner by one thread than it is handed to several.
pub const LEAST_SHARED_SINKS: usize = 150;
/// In sinks: to time fewer takes less than to fetch them as a chunk.
pub const LEAST_LIGHT_CHUNK: usize = 40;
/// The trees whose wirings are lent to the threads at once. Each takes a second place meanwhile.
pub const ESTIMATED_AT_ONCE: usize = 4096;
/// The trees, and the arcs, whose data is brought to the cache at once. That of more would not stay in the nearest.
pub const WARMED_TREES: usize = 32;
pub const WARMED_ARCS: usize = 256;
