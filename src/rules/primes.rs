//! The sum of all prime implicants of a truth table.

use super::Guard;
use std::collections::BTreeSet;

/// The variables that a product names, and their values, one bit each.
type Cube = (u32, u32);

/// In Kleene logic this guard is X only if the X inputs can change the table's value.
pub fn sum_of_primes(table: &[bool]) -> Guard {
    let literals = |(named, values): Cube| -> Vec<(usize, bool)> {
        (0..32)
            .filter(|v| named >> v & 1 == 1)
            .map(|v| (v, values >> v & 1 == 1))
            .collect()
    };
    let mut products: Vec<_> = primes(table).into_iter().map(literals).collect();
    products.sort();
    let product = |literals: Vec<(usize, bool)>| {
        Guard::all(literals.into_iter().map(|(v, value)| Guard::Is(v, value)))
    };
    Guard::any(products.into_iter().map(product))
}

/// A prime either lacks the top variable, and is a prime of both halves' intersection, or is that
/// variable's literal times a prime of one half that is not such a one.
fn primes(table: &[bool]) -> BTreeSet<Cube> {
    if table.iter().all(|&row| row == table[0]) {
        return table[0].then_some((0, 0)).into_iter().collect();
    }
    let (low, high) = table.split_at(table.len() / 2);
    let top = low.len() as u32;
    let both: Vec<bool> = low.iter().zip(high).map(|(a, b)| a & b).collect();
    let shared = primes(&both);
    let mut all = shared.clone();
    for (half, value) in [(low, 0), (high, top)] {
        if half != both {
            all.extend(
                primes(half)
                    .difference(&shared)
                    .map(|&(named, values)| (named | top, values | value)),
            );
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::Trit;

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
