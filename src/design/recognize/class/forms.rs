//! A guard as an OR of ANDs, and as an AND of ORs.

use crate::base::rules::{Function, Guard, Literal};

/// Literals that must all hold.
pub type Product = Vec<Literal>;
/// Literals of which one must hold.
pub type Clause = Vec<Literal>;

/// A guard as an AND of ORs. They are the products of its complement, with each literal inverted.
pub fn clauses(function: &Function, guard: &Guard) -> Option<Vec<Clause>> {
    let complement = Function::combinational(function.arity, !guard.clone());
    let products = products(&complement.derived().ok()?.guards[1])?;
    let invert = |product: Product| product.into_iter().map(Literal::inverted).collect();
    Some(products.into_iter().map(invert).collect())
}

/// The products of a guard, if it is written as a sum of them.
pub fn products(guard: &Guard) -> Option<Vec<Product>> {
    let literal = |guard: &Guard| match *guard {
        Guard::Is(variable, value) => Some(Literal { variable, value }),
        _ => None,
    };
    let product = |guard: &Guard| match guard {
        Guard::And(parts) => parts.iter().map(literal).collect(),
        other => Some(vec![literal(other)?]),
    };
    match guard {
        Guard::Or(parts) => parts.iter().map(product).collect(),
        other => Some(vec![product(other)?]),
    }
}
