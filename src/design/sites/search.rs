//! Finds sites for a cell, pushing its neighbours along their row where that is cheapest.
//!
//! Say a row is `AAA.BB..CCC.`, and a cell of three sites is wanted between A and B. The first free
//! site there costs nothing. The next two lie behind B, so each costs a push of B by one site; one
//! more would push both B and C. Taking the cheapest free sites from both sides gives the least
//! push: `AAAnnnBBCCC.`.

use super::layout::{FREE, Layout, Spot};
use crate::design::tuning::{PUSH_REACH, SEARCH_REACH};
use crate::model::{NONE, Point, Result};

/// A cell that needs a place.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub instance: u32,
    pub master: u32,
    /// Where its lower left corner would best be.
    pub corner: Point,
    pub region: u32,
    /// What it costs for each unit of length that it is from there.
    pub stiffness: f64,
    /// Multiplies how far the search goes.
    pub effort: f64,
}

/// Free sites are gathered at the left edge of `site`: `left` of them from that side.
#[derive(Clone, Copy)]
struct Opening {
    cost: f64,
    row: usize,
    site: i64,
    left: i64,
}

/// Walks along a row from free site to free site.
struct Scout {
    site: i64,
    step: i64,
    end: i64,
    last_owner: u32,
    /// The summed stiffness of the cells so far: the price of the next free site.
    price: f64,
}

impl Layout {
    fn row_owners(&self, row: usize) -> &[u32] {
        &self.owners[self.rows.sites(row)]
    }

    fn wanted(&self, request: &Request) -> Spot {
        self.spot_for(request.instance, request.master, request.corner, NONE)
    }

    /// Infinite for what cannot be pushed.
    fn push_price(&self, owner: u32, row: usize) -> f64 {
        let spot = self.spot(owner);
        let plain = spot.row == row as u32
            && self.rows.all[row].has_height(self.footprint(spot.master).height);
        self.stiffness.get(owner as usize).copied().filter(|_| plain).unwrap_or(f64::INFINITY)
    }

    /// Moves a scout on to the next free site. Its price is infinite if there is none.
    fn advance(&self, scout: &mut Scout, row: usize, most_price: f64) {
        let owners = self.row_owners(row);
        loop {
            scout.site += scout.step;
            if scout.site == scout.end || scout.price >= most_price {
                scout.price = f64::INFINITY;
                return;
            }
            match owners[scout.site as usize] {
                FREE => return,
                owner if owner == scout.last_owner => {}
                owner => {
                    scout.price += self.push_price(owner, row);
                    scout.last_owner = owner;
                }
            }
        }
    }

    /// The cheapest way to gather `width` sites at an edge, if it costs less than `limit`.
    fn opening(
        &self,
        (row, site): (usize, i64),
        width: i64,
        reach: i64,
        limit: f64,
    ) -> Option<Opening> {
        let (site_width, sites) =
            (self.rows.all[row].site_width, self.row_owners(row).len() as i64);
        let scout = |site, step, end| Scout { site, step, end, last_owner: FREE, price: 0.0 };
        let mut sides = [
            scout(site, -1, (site - reach).max(0) - 1),
            scout(site - 1, 1, (site + reach).min(sites)),
        ];
        let (mut opening, most_price) =
            (Opening { cost: 0.0, row, site, left: 0 }, limit / site_width);
        sides.iter_mut().for_each(|side| self.advance(side, row, most_price));
        for taken in 0..width {
            // Of two that cost the same, the one that keeps the cell's middle at the edge.
            let balanced = 2 * opening.left < taken;
            let left =
                sides[0].price < sides[1].price || sides[0].price == sides[1].price && balanced;
            let side = &mut sides[usize::from(!left)];
            opening.cost += side.price * site_width;
            opening.left += i64::from(left);
            if opening.cost >= limit {
                return None;
            }
            self.advance(side, row, most_price);
        }
        Some(opening)
    }

    fn search_row(&self, index: usize, request: &Request, best: &mut Option<Opening>) {
        let (row, footprint) = (&self.rows.all[index], self.footprint(request.master));
        if row.region != request.region || !row.has_height(footprint.height) {
            return;
        }
        let (owners, [padding, right]) =
            (self.row_owners(index), self.wanted(request).padding.map(i64::from));
        let width = row.sites_for(footprint.width) + padding + right;
        let in_sites = |heights: f64| row.sites_for(request.effort * heights * row.height);
        let middle = row.site_near(request.corner.x) - padding + width / 2;
        let rise = (row.y - request.corner.y).abs();
        // Only steps that are in the row are taken, however narrow its sites are.
        let sites = owners.len() as i64;
        let outside = 2 * (middle - middle.clamp(0, sites)).abs();
        let steps = (2 * in_sites(SEARCH_REACH) + width).min(outside + 2 * sites + 1);
        for away in (outside - 1).max(0)..steps {
            let site = middle + if away % 2 == 0 { away / 2 } else { -1 - away / 2 };
            let limit = best.map_or(f64::INFINITY, |best| best.cost);
            let nearest = (away / 2 - (width + 1) / 2).max(0) as f64 * row.site_width;
            let least_cost = request.stiffness * (rise + nearest);
            if least_cost >= limit {
                return;
            }
            let owner = |site: i64| owners.get(site as usize).copied();
            let in_a_cell = owner(site) == owner(site - 1) && owner(site) != Some(FREE);
            if !(0..=sites).contains(&site) || in_a_cell {
                continue;
            }
            let reach = in_sites(PUSH_REACH) + width;
            if let Some(mut found) = self.opening((index, site), width, reach, limit - least_cost) {
                let x = row.edge(site - found.left + padding);
                found.cost += request.stiffness * (rise + (x - request.corner.x).abs());
                *best = Some(found).filter(|found| found.cost < limit).or(*best);
            }
        }
    }

    /// The rows near a height, from the nearest line outwards.
    fn rows_near(&self, y: f64, reach: f64) -> impl Iterator<Item = usize> {
        let (lines, first) = (&self.rows.lines, self.rows.line_from(y) as i64);
        let count = 2 * (reach as i64 + 1).min(lines.len() as i64);
        let order = (0..count)
            .map(move |away| first + if away % 2 == 0 { away / 2 } else { -1 - away / 2 });
        order.filter_map(move |line| lines.get(line as usize)).cloned().flatten()
    }

    /// Frees `count` sites next to the left edge of `site`, on the side `step`.
    fn push(&mut self, (row, site): (usize, i64), count: i64, step: i64) -> Result<()> {
        let (mut end, mut found) = (site - i64::from(step > 0), 0);
        while found < count {
            end += step;
            found += i64::from(self.row_owners(row)[end as usize] == FREE);
        }
        // From the far end back, each cell closes the gaps behind it.
        let (mut gap, mut last) = (0, FREE);
        while end != site - i64::from(step > 0) {
            match self.row_owners(row)[end as usize] {
                FREE => gap += 1,
                owner if owner == last => {}
                owner => {
                    let (mut spot, own) = (self.spot(owner), self.rows.all[row]);
                    let length = self.row_owners(row)[..].len() as i64;
                    while (0..length).contains(&(end - step))
                        && self.row_owners(row)[(end - step) as usize] == owner
                    {
                        end -= step;
                    }
                    spot.corner.x = own.edge(own.site_near(spot.corner.x) + step * gap);
                    self.set(owner, spot)?;
                    last = owner;
                }
            }
            end -= step;
        }
        Ok(())
    }

    /// How far a cell would have to go as this master, if it may push no other. Infinite if too far.
    pub fn distance_to_room(&self, instance: u32, master: u32, region: u32) -> f64 {
        let (spot, footprint) = (self.spot(instance), self.footprint(master));
        if !self.legal || footprint.width <= self.footprint(spot.master).width {
            return 0.0;
        }
        let mut nearest = f64::INFINITY;
        for index in self.rows_near(spot.corner.y - 0.5 * self.rows.all[0].height, SEARCH_REACH) {
            let (row, owners) = (&self.rows.all[index], self.row_owners(index));
            let rise = (row.y - spot.corner.y).abs();
            if rise >= nearest || row.region != region {
                continue;
            }
            let padding = i64::from(spot.padding[0]) + i64::from(spot.padding[1]);
            let width = row.sites_for(footprint.width) + padding;
            let (own, reach) =
                (row.site_near(spot.corner.x), row.sites_for(SEARCH_REACH * row.height));
            let mut run = 0;
            for site in (own - reach).max(0)..(own + reach + width).min(owners.len() as i64) {
                run = if [FREE, instance].contains(&owners[site as usize]) { run + 1 } else { 0 };
                if run >= width {
                    let along = (site + 1 - width - own).abs() as f64 * row.site_width;
                    nearest = nearest.min(rise + along);
                }
            }
        }
        nearest
    }

    /// Places a cell that is absent. False if there is no room near where it is wanted.
    pub fn insert(&mut self, request: &Request) -> Result<bool> {
        let (Request { instance, master, corner, .. }, wanted) = (*request, self.wanted(request));
        if !self.legal {
            return self.set(instance, wanted).map(|()| true);
        }
        let footprint = *self.footprint(master);
        let (mut best, reach) = (None, request.effort * SEARCH_REACH);
        for row in
            self.rows_near(corner.y - 0.5 * footprint.height.min(self.rows.all[0].height), reach)
        {
            self.search_row(row, request, &mut best);
        }
        let Some(Opening { row, site, left, .. }) = best else { return self.insert_tall(request) };
        let (own, [padding, right]) = (self.rows.all[row], wanted.padding.map(i64::from));
        let width = own.sites_for(footprint.width) + padding + right;
        self.push((row, site), left, -1)?;
        self.push((row, site), width - left, 1)?;
        let corner = Point { x: own.edge(site - left + padding), y: own.y };
        self.set(instance, Spot { corner, row: row as u32, ..wanted }).map(|()| true)
    }

    /// A cell of several rows pushes no other, and stays on its rows, so that its supplies fit.
    fn insert_tall(&mut self, request: &Request) -> Result<bool> {
        let Some(index) = self.rows.at(request.corner) else { return Ok(false) };
        let (row, wanted) = (self.rows.all[index], self.wanted(request));
        let first = row.site_near(request.corner.x);
        let reach = row.sites_for(SEARCH_REACH * row.height).min(row.sites.into());
        let spots = (0..2 * reach).map(|away| {
            let site = first + if away % 2 == 0 { away / 2 } else { -1 - away / 2 };
            Spot { corner: Point { x: row.edge(site), y: row.y }, row: index as u32, ..wanted }
        });
        let found = spots.into_iter().find(|&spot| self.is_free(spot, request.region));
        found.map_or(Ok(false), |spot| self.set(request.instance, spot).map(|()| true))
    }

    /// Closes each gap of one site beside the changes since the last commit, by pushing a run of
    /// cells up to its neighbour. False if one cannot be closed.
    pub fn close_single_gaps(&mut self) -> Result<bool> {
        let mut checked = 0;
        while let Some(spots) = self.touched(checked).filter(|_| self.legal && self.no_single_gaps)
        {
            checked += 1;
            for spot in spots.into_iter().filter(|spot| spot.row != NONE) {
                let (row, outline) = (spot.row as usize, self.outline(spot, true));
                let own = self.rows.all[row];
                let last = own.site_near(outline.x1).min(own.sites.into());
                for site in own.site_near(outline.x0).max(1) - 1..=last {
                    if self.is_single_gap(row, site) && !self.close_gap(row, site)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn is_single_gap(&self, row: usize, site: i64) -> bool {
        let is_free =
            |site: i64| self.row_owners(row).get(site as usize).map(|&owner| owner == FREE);
        [site - 1, site, site + 1].map(is_free) == [Some(false), Some(true), Some(false)]
    }

    /// The free site moves to the far end of a run of cells, where it joins others.
    fn close_gap(&mut self, row: usize, site: i64) -> Result<bool> {
        let sites = self.row_owners(row).len() as i64;
        let far_end = |step: i64, end: i64| {
            let mut scout = Scout { site, step, end, last_owner: FREE, price: 0.0 };
            self.advance(&mut scout, row, f64::INFINITY);
            (scout.price, scout.site, step)
        };
        let (left, right) = (far_end(-1, -1), far_end(1, sites));
        let (price, end, step) = if left.0 <= right.0 { left } else { right };
        if price < f64::INFINITY {
            self.push((row, end + i64::from(step < 0)), 1, -step)?;
        }
        Ok(price < f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::fixture;
    use crate::design::sites::input::{Footprint, Place, Placement, Row};

    /// Inserts a cell of three sites at `x` in a row whose cells are of two, and draws the result.
    fn inserted(row: &str, x: f64, no_single_gaps: bool) -> String {
        let (mut graph, _) = fixture::chain(8);
        let starts = row.match_indices("oo").map(|(site, _)| site as f64);
        let mut places: Vec<_> = starts.map(|x| Place { x, y: 0.0, region: 0 }).collect();
        let outside = Place { x: -9.0, ..Place::default() };
        places.splice(0..0, [outside]);
        places.resize(graph.gates.len(), outside);
        graph
            .gates
            .iter_mut()
            .zip(&places)
            .for_each(|(gate, place)| gate.movable &= place.x >= 0.0);
        let mut footprints = vec![Footprint::default(); graph.catalog.cells.len()];
        footprints[fixture::BUFFER] = Footprint { width: 3.0, height: 1.0, ..Footprint::default() };
        footprints[fixture::GATE] = Footprint { width: 2.0, ..footprints[fixture::BUFFER] };
        let rows =
            [Row { site_width: 1.0, height: 1.0, sites: row.len() as u32, ..Row::default() }];
        let placement = Placement {
            rows: &rows,
            footprints: &footprints,
            places: &places,
            obstacles: &[],
            no_single_gaps,
        };
        let mut layout = Layout::new(&graph, &placement, &[]).unwrap();
        layout.stiffness = vec![1.0; 99];
        let (master, corner) = (fixture::BUFFER as u32, Point { x, y: 0.0 });
        let request =
            Request { instance: 50, master, corner, region: 0, stiffness: 9.0, effort: 9.0 };
        if !(layout.insert(&request).unwrap() && layout.close_single_gaps().unwrap()) {
            layout.roll_back();
        }
        layout
            .owners
            .iter()
            .map(|&owner| {
                [('.', FREE), ('n', 50)].iter().find(|own| own.1 == owner).map_or('o', |own| own.0)
            })
            .collect()
    }

    #[test]
    fn the_fewest_cells_are_pushed() {
        assert_eq!(inserted("oo.oo..oo.", 2.0, false), "oonnnoooo.");
        assert_eq!(inserted("..oooooo.", 4.0, false), "oooonnnoo");
        assert_eq!(inserted(".oooooo.", 3.0, false), ".oooooo.", "there is no room");
    }

    #[test]
    fn no_gap_of_one_site_is_left() {
        assert_eq!(inserted("oo....oo..", 2.0, false), "oonnn.oo..");
        assert_eq!(inserted("oo....oo..", 2.0, true), "oonnnoo...");
    }
}
