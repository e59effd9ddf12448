//! The closed classes in which a chain may end up.

use crate::model::markov::rounded::Rounded;
use crate::model::markov::{Rates, Start, State, Transition, flagged};
use crate::number::watch;

/// Gauss-Seidel sweeps, each way, in the search for the states that are visited most.
const SWEEPS: usize = 15;

/// Only states that the start leads to.
#[derive(Debug)]
pub(super) struct Classes {
    pub transient: Vec<State>,
    pub closed: Vec<Class>,
    /// The position among `closed` of each state's class.
    pub class_of: Vec<Option<u32>>,
}

#[derive(Debug, Default)]
pub(super) struct Class {
    pub members: Vec<State>,
    /// The member whose visits cut time into cycles. Any would do, but short cycles keep the numbers in range, and the
    /// equations well conditioned.
    pub anchor: State,
}

impl Classes {
    pub fn new(rates: &Rates, start: &Start) -> Self {
        let (components, reached) = (rates.graph.components(), flagged(&start.reaches(rates)));
        let mut is_left = vec![false; rates.size()];
        for (row, &own) in rates.graph.rows().zip(&components) {
            is_left[own as usize] |= row.iter().any(|step| components[step.target as usize] != own);
        }
        let mut classes = Self { transient: Vec::new(), closed: Vec::new(), class_of: vec![None; rates.size()] };
        let mut numbers = vec![None; rates.size()];
        for state in reached {
            let component = components[state as usize] as usize;
            if is_left[component] {
                classes.transient.push(state);
                continue;
            }
            let number = *numbers[component].get_or_insert_with(|| {
                classes.closed.push(Class::default());
                classes.closed.len() as u32 - 1
            });
            classes.closed[number as usize].members.push(state);
            classes.class_of[state as usize] = Some(number);
        }
        let visits = classes.rough_visits(rates);
        for class in &mut classes.closed {
            let busiest = class.members.iter().max_by(|&&a, &&b| visits[a as usize].total_cmp(&visits[b as usize]));
            class.anchor = *busiest.expect("a class has a member");
        }
        classes
    }

    /// The members of the closed classes, class by class.
    pub fn recurrent(&self) -> impl Iterator<Item = State> {
        self.closed.iter().flat_map(|class| class.members.iter().copied())
    }

    /// The members other than the anchors, rising.
    pub fn between_anchors(&self) -> Vec<State> {
        let is_between = |state: &State| self.of(*state).is_some_and(|class| class.anchor != *state);
        (0..self.class_of.len() as State).filter(is_between).collect()
    }

    pub fn of(&self, state: State) -> Option<&Class> {
        self.class_of[state as usize].map(|number| &self.closed[number as usize])
    }

    /// Lets visits flow along the jump chain for a while, so that they gather where it drifts.
    fn rough_visits(&self, rates: &Rates) -> Vec<f64> {
        let values = Rounded::<f64>::of(&*rates.values, f64::MANTISSA_DIGITS).values;
        let rate = |step: &Transition| values[step.kind as usize];
        let outflows: Vec<f64> = rates.graph.rows().map(|row| row.iter().map(rate).sum()).collect();
        let mut times: Vec<f64> = self
            .class_of
            .iter()
            .zip(&outflows)
            .map(|(class, outflow)| class.map_or(0.0, |_| outflow.recip()))
            .collect();
        let (arrivals, states) = (rates.graph.reversed(), Vec::from_iter(self.recurrent()));
        for _ in 0..SWEEPS {
            watch::check();
            for &state in states.iter().chain(states.iter().rev()) {
                let inflow = arrivals.row(state as usize).iter().map(|step| rate(step) * times[step.target as usize]);
                times[state as usize] = inflow.sum::<f64>() / outflows[state as usize];
            }
        }
        times.iter().zip(&outflows).map(|(time, outflow)| time * outflow).collect()
    }
}
