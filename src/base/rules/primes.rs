//! The sum of all prime implicants of a truth table.

use super::{Guard, Literal};
use std::collections::BTreeSet;

/// A product of literals, as two masks with one bit for each variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cube {
    /// The variables that the product names.
    named: u32,
    /// The values that it asks of them.
    values: u32,
}

impl Cube {
    /// The product of no literals, which is always true.
    const TRUE: Self = Self {
        named: 0,
        values: 0,
    };

    fn literals(self) -> Vec<Literal> {
        let named = (0..32).filter(|variable| self.named >> variable & 1 == 1);
        let literal = |variable| Literal {
            variable,
            value: self.values >> variable & 1 == 1,
        };
        named.map(literal).collect()
    }
}

/// The guard that is true in the true rows of `table`. Because it has every prime implicant, it is
/// X only if the inputs that are X can change the table's value.
pub fn sum_of_primes(table: &[bool]) -> Guard {
    let mut products: Vec<_> = primes(table).into_iter().map(Cube::literals).collect();
    products.sort();
    let guard = |literal: Literal| Guard::Is(literal.variable, literal.value);
    let product = |literals: Vec<Literal>| Guard::all(literals.into_iter().map(guard));
    Guard::any(products.into_iter().map(product))
}

/// The prime implicants of `table`, found by splitting it on its top variable.
///
/// The primes without that variable are those of the rows that are true in both halves. Each other
/// prime of a half becomes a prime of the whole once the variable's literal is added.
fn primes(table: &[bool]) -> BTreeSet<Cube> {
    if table.iter().all(|&row| row == table[0]) {
        return table[0].then_some(Cube::TRUE).into_iter().collect();
    }
    let (low, high) = table.split_at(table.len() / 2);
    let top = low.len() as u32;
    let both: Vec<bool> = low.iter().zip(high).map(|(a, b)| a & b).collect();
    let shared = primes(&both);
    let mut all = shared.clone();
    for (half, value) in [(low, 0), (high, top)] {
        if half != both {
            let with_top = |cube: &Cube| Cube {
                named: cube.named | top,
                values: cube.values | value,
            };
            all.extend(primes(half).difference(&shared).map(with_top));
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::rules::Trit;

    #[test]
    fn is_x_only_if_the_x_inputs_can_change_it() {
        for bits in 0..256 {
            let table: Vec<bool> = (0..8).map(|row| bits >> row & 1 == 1).collect();
            let guard = sum_of_primes(&table);
            for code in 0..27_usize {
                let input =
                    |v: usize| [Trit::Zero, Trit::One, Trit::X][code / 3_usize.pow(v as u32) % 3];
                let fits = |row: &usize| (0..3).all(|v| input(v) != Trit::from(row >> v & 1 == 0));
                let outcomes = (0..8)
                    .filter(fits)
                    .fold(0, |seen, row| seen | Trit::from(table[row]) as u64);
                assert_eq!(guard.eval(&input), Trit::unpack(outcomes));
            }
        }
    }
}
