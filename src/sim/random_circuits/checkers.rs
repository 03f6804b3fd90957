//! Random checkers for the circuits of the property tests.

use super::builder::{Builder, and, c_element, inverter, or};
use crate::base::rules::{Function, Guard, Net, NetLevel};

impl Builder {
    /// Adds gates that raise an alarm if two nets of one of the `pairs` are high together. Some
    /// checkers are slow, hold their alarm for a while or for good, or have it low.
    pub fn check(&mut self, pairs: &[[Net; 2]]) {
        let mut clashes = Vec::new();
        for pair in pairs {
            let clash = if self.below(4) == 0 {
                c_element(2)
            } else {
                and()
            };
            clashes.push(self.gate(clash, pair));
        }
        for clashes in clashes.chunks(1 + self.below(3)) {
            let mut net = self.gate(or(clashes.len()), clashes);
            for _ in 0..self.below(3) {
                net = self.gate(Function::buffer(), &[net]);
            }
            if self.below(3) == 0 {
                net = self.gate(
                    Function::written(1, Guard::Const(false), Guard::var(0)),
                    &[net],
                );
                self.environment.start.pinned.push(NetLevel::low(net));
            }
            let level = self.below(4) > 0;
            if !level {
                net = self.gate(inverter(), &[net]);
            }
            self.environment.alarms.push(NetLevel { net, level });
        }
    }
}
