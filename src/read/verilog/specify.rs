//! `specify` blocks: path delays, and the signals that timing checks pass on.

use super::cursor::Cursor;
use super::lexer::Class;
use crate::base::Result;
use crate::read::hdl::{Assign, Edge, Expr, Item, Kind, Path};

impl Cursor<'_> {
    /// From after `specify` to after `endspecify`.
    pub fn specify_block(&mut self, items: &mut Vec<Item>) -> Result<()> {
        while !self.eat("endspecify") {
            if self.is("specparam") {
                self.parameters(items)?;
            } else if self.peek().class == Class::System {
                self.timing_check(items)?;
            } else if self.is_name()
                && (self.peek().text.starts_with("pulsestyle_")
                    || self.peek().text.ends_with("showcancelled"))
            {
                self.advance();
                self.list(Self::reference)?;
            } else {
                items.push(Item::Path(self.path()?));
            }
            self.expect(";")?;
        }
        Ok(())
    }

    fn path(&mut self) -> Result<Path> {
        let condition = match self.eat_any(&["if", "ifnone"]) {
            Some("if") => Some(self.parenthesized()?),
            Some(_) => None,
            None => Some(Expr::new(self.peek().span, Kind::Int(1))),
        };
        self.expect("(")?;
        let edge = self
            .eat_any(&["posedge", "negedge", "edge"])
            .filter(|&edge| edge != "edge")
            .map(|edge| Edge::to(edge == "posedge"));
        let from = self.list(Self::reference)?;
        self.eat_any(&["+", "-"]);
        let full = self
            .eat_any(&["=>", "*>"])
            .ok_or_else(|| self.expected("`=>` or `*>`"))?
            == "*>";
        let with_data = self.eat("(");
        let to = self.list(Self::reference)?;
        if with_data {
            self.eat_any(&["+", "-"]);
            self.eat_any(&[":", "+:", "-:"])
                .ok_or_else(|| self.expected("`:`"))?;
            self.expression()?;
            self.expect(")")?;
        }
        self.expect(")")?;
        self.expect("=")?;
        let mut ahead = self.clone();
        ahead.skip_group();
        let enclosed = ahead.is(";") && self.eat("(");
        let delay = self.list(Self::corners)?;
        if enclosed {
            self.expect(")")?;
        }
        Ok(Path {
            condition,
            from,
            edge,
            to,
            full,
            delay,
        })
    }

    /// Checks are ignored, but `$setuphold` and `$recrem` also drive copies of their two signals.
    fn timing_check(&mut self, items: &mut Vec<Item>) -> Result<()> {
        self.advance();
        self.expect("(")?;
        let signals: Vec<Option<Expr>> = self.list(|cursor| {
            cursor.eat_any(&["posedge", "negedge"]);
            let signal = cursor.is_name().then(|| cursor.reference()).transpose()?;
            while !cursor.is_any(&[",", ")"]) && !cursor.at_end() {
                cursor.skip_group();
            }
            Ok(signal)
        })?;
        // The first two arguments are the signals, and the eighth and ninth are their delayed
        // copies.
        for (value, target) in signals.iter().zip(signals.iter().skip(7)) {
            if let (Some(value), Some(target)) = (value.clone(), target.clone()) {
                items.push(Item::Assign(Assign {
                    target,
                    value,
                    delay: Vec::new(),
                }));
            }
        }
        self.expect(")")
    }
}
