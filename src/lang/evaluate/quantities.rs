//! Expressions of the marking.

use super::Evaluator;
use crate::algebra::Expr;
use crate::error::Result;
use crate::lang::syntax::ast::Ast;
use crate::model::{MarkovChain, Quantity};

impl Evaluator<'_> {
    pub(in crate::lang) fn quantity(&mut self, tree: &Ast, chain: &MarkovChain) -> Result<Quantity> {
        let in_state = |state: usize| {
            let mut locals = vec![("state".to_owned(), Expr::number(state + 1).into())];
            locals.extend(chain.reward.iter().map(|reward| ("reward".to_owned(), reward.get(state).clone().into())));
            for (variable, name) in chain.markings.names().iter().enumerate() {
                locals.push((name.clone(), Expr::from(chain.markings.value(state, variable)).into()));
            }
            self.with_locals(locals, |evaluator| evaluator.evaluate_as::<Expr>(tree))
        };
        (0..chain.size()).map(in_state).collect()
    }
}
