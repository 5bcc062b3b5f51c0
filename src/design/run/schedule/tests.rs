//! The passes that an unplaced chain of gates gets.

use super::Purpose::{Fastest, FixViolations, Recovery, Speed, Target};
use super::*;
use crate::buffer::Wire;
use crate::design::fixture;
use crate::design::netlist::input::{Netlist, SELECTED};

/// For a host that always finds this worst slack, and violations to fix or none.
fn passes(target: Option<f64>, worst: f64, needs_fixing: bool) -> Vec<Pass> {
    let model = fixture::with_chain(3, |all| Model::new(all, Wire::default(), false)).unwrap();
    let mut schedule = Schedule::new(Options { target, ..Options::default() });
    std::iter::from_fn(|| schedule.next(&model, worst, needs_fixing)).collect()
}

fn purposes(passes: &[Pass]) -> Vec<Purpose> {
    passes.iter().map(|pass| pass.purpose).collect()
}

#[test]
fn only_a_missed_target_gets_the_fastest_nets() {
    assert_eq!(purposes(&passes(Some(0.0), 1.0, false)), [Target; 3]);
    assert_eq!(purposes(&passes(Some(0.0), -1.0, false)), [Target, Target, Target, Fastest]);
    assert_eq!(purposes(&passes(None, -1.0, false)), [Speed, Fastest, Recovery]);
}

#[test]
fn violations_are_fixed_last_and_not_for_ever() {
    let all = passes(Some(0.0), 1.0, true);
    assert_eq!(purposes(&all[3..]), [FixViolations; MOST_FIXING_PASSES]);
    assert!(all[3].settings(0).violations_only && !all[2].settings(0).violations_only);
}

#[test]
fn only_the_first_sweeps_of_the_first_pass_are_repriced_twice() {
    let all = passes(Some(0.0), 1.0, false);
    let repricings = [all[0].repricings(0), all[0].repricings(7), all[1].repricings(0)];
    assert_eq!(repricings, [(2, 1), (1, 1), (1, 1)]);
}

#[test]
fn a_large_design_gets_one_hasty_pass_whose_last_sweeps_are_exact() {
    let gates = LARGE_DESIGN as u32 + 1;
    let model = fixture::with_chain(gates, |all| Model::new(all, Wire::default(), false)).unwrap();
    let mut schedule = Schedule::new(Options { target: Some(0.0), ..Options::default() });
    let pass = schedule.next(&model, 1.0, false).unwrap();
    assert!(pass.settings(0).is_rough && !pass.settings(pass.sweeps - 1).is_rough);
    assert_eq!(pass.repricings(0), (1, 2));
    assert!(schedule.next(&model, 1.0, false).is_none());
    let fixing = schedule.next(&model, 1.0, true).unwrap();
    assert!(schedule.is_for_limits_alone(&model, fixing));
    schedule.has_regressed = true;
    assert!(!schedule.is_for_limits_alone(&model, fixing));
}

#[test]
fn only_a_large_design_is_left_as_it_is_for_a_small_saving() {
    let pays_with = |gates, cost, first_net| {
        let model = fixture::with_chain(gates, |all| {
            let nets = [&[first_net], &all.nets[1..]].concat();
            Model::new(&Netlist { nets: &nets, ..*all }, Wire::default(), false)
        });
        let mut schedule = Schedule::new(Options { target: Some(0.0), ..Options::default() });
        schedule.tau = 1.0;
        let [start, expected] = [1000.0, cost].map(|cost| Metrics { cost, ..Metrics::default() });
        schedule.pays(&model.unwrap(), &start, &expected)
    };
    let (large, pays) = (SMALL_DESIGN as u32 + 1, |gates, cost| pays_with(gates, cost, 0));
    assert_eq!([pays(3, 999.0), pays(large, 999.0), pays(large, 990.0)], [true, false, true]);
    assert!(pays_with(large, 999.0, SELECTED), "one net was asked for");
}

#[test]
fn only_a_narrow_miss_is_nearly_closed() {
    let mut schedule = Schedule::new(Options { target: Some(0.0), ..Options::default() });
    schedule.period = 100.0;
    assert_eq!([1.0, -1.0, -5.0].map(|worst| schedule.nearly_closes(worst)), [false, true, false]);
}
