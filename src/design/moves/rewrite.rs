//! Other [forms](crate::design::netlist::forms) of the driver. Those of its polarity are a move of
//! their own, mostly a swap of pins. The opposite ones need another tree, so rebuilding chooses them.

use super::resize::Resizer;
use super::rule::Rule;
use super::view::View;
use super::visit::Visit;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::*;
use crate::model::Result;

/// The sizes of a form's cell that are worth a look: only the present one, if it is among them.
fn sizes<'a>(view: &View<'a>, form: u32, present: &'a u32) -> &'a [u32] {
    let all = view.graph.sizes_in(view.tree, form);
    if all.contains(present) { std::slice::from_ref(present) } else { all }
}

/// Offers the form of the same polarity that the tables and the prices like best. A swap takes no
/// area, so time is worth a little even where a path has no price yet: routing will need it.
pub(super) fn swap_pins(
    resizer: &mut Resizer,
    view: &View,
    visit: &mut Visit,
    (present, simulation): (&Wiring, &mut Simulation),
) -> Result<()> {
    let (wiring, worthwhile) = (visit.best(present), 0.5 * visit.worthwhile);
    let is_near = visit.appraisal.spare < SWAPPING_SLACK * view.tau();
    let late_price = if is_near { SWAPPING_PRICE * view.smallest() / view.tau() } else { 0.0 };
    if view.tree.forms.is_empty() || (visit.price + late_price) * view.tau() < worthwhile {
        return Ok(());
    }
    let (graph, driver) = (view.graph, wiring.driver);
    let inverts = graph.form(wiring.form).inverts;
    let forms = graph.forms_of(view.tree, inverts).filter(|&form| form != wiring.form);
    let others =
        forms.flat_map(|form| sizes(view, form, &driver).iter().map(move |&size| (size, form)));
    if let Some(best) =
        resizer.best_driver(view, (wiring, simulation), others, (late_price, worthwhile))?
    {
        visit.copy_best(present)?;
        (visit.trial.driver, visit.trial.form) = best;
        let rule = Rule::LessCostOrSooner { by: worthwhile, late_price };
        visit.offer(view, "swapping pins", rule, simulation)?;
    }
    Ok(())
}

/// For each cell of the opposite polarity: the form that has the dearest inputs on its fastest pins.
pub(super) fn complements<'a>(view: &'a View, present: u32) -> impl Iterator<Item = u32> + 'a {
    let (graph, tree) = (view.graph, view.tree);
    let forms = graph.forms_of(tree, !graph.form(present).inverts);
    let delay = move |&form: &u32| {
        let grids = &graph.catalog.cell(graph.sizes_in(tree, form)[0]).grids;
        let arcs = graph.arcs_of(tree).iter().zip(view.arc_shares).zip(view.input_slews);
        let load = graph.catalog.library().lightest;
        arcs.map(|((arc, share), &slew)| {
            share * grids[graph.form(form).arc(arc)].at(slew, load).value.delay
        })
        .sum::<f64>()
    };
    let cell = move |form: u32| graph.sizes_in(tree, form)[0];
    let all = forms.clone();
    forms
        .filter(move |&form| all.clone().find(|&own| cell(own) == cell(form)) == Some(form))
        .filter_map(move |first| {
            let forms = graph
                .forms_of(tree, graph.form(first).inverts)
                .filter(|&own| cell(own) == cell(first));
            forms
                .map(|own| (delay(&own), own))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|best| best.1)
        })
}
