//! What `group` and `rows` ask of the evaluator: members, their values, and expressions over a finished group.

use twigdex_base::value::{Decimal, Value, aggregate, trim};
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_syntax::{Aggregate, AggregateFunction, Expr, ExprKind, Kinds};

use super::atom::Atom;
use super::axes::any;
use super::evaluator::Focus;
use super::path::{require_nodes, sort_nodes};
use super::{Evaluator, Item, Sequence};

impl Evaluator<'_> {
    /// The distinct nodes that an expression selects at the top level, in order.
    pub fn members(&mut self, expr: &Expr) -> Result<Vec<Item>> {
        let value = self.evaluate(expr)?;
        require_nodes(&value, "XPTY0004", "the members must be nodes").map_err(|error| error.at(expr.span))?;
        let mut members = value.into_vec()?;
        sort_nodes(&mut members);
        Ok(members)
    }

    /// Whether a member passes `where`.
    pub fn member_test(&mut self, expr: &Expr, member: &Item) -> Result<bool> {
        self.test(expr, &Focus::on(member))
    }

    /// How many items an expression has for a member.
    pub fn member_count(&mut self, expr: &Expr, member: &Item) -> Result<u64> {
        Ok(self.eval(expr, &Focus::on(member))?.len() as u64)
    }

    /// A member's values. Every finite number is exact, so that equal ones are the same key.
    pub fn member_values(&mut self, expr: &Expr, member: &Item) -> Result<Vec<Value>> {
        self.items_of(expr, &Focus::on(member)).and_then(|items| self.exact_values(items))
    }

    pub fn exact_values(&self, items: Sequence) -> Result<Vec<Value>> {
        items.check_size()?;
        self.without_nil(items)?.iter().map(|item| self.exact_value(&item)).collect()
    }

    /// A member's values where numbers are needed: empty ones are left out, and other text is reported.
    /// The dates and durations of the kinds `times` are passed over.
    pub fn member_numbers(&mut self, expr: &Expr, member: &Item, times: Kinds) -> Result<Vec<Decimal>> {
        let items = self.items_of(expr, &Focus::on(member))?;
        let numbers = items
            .iter()
            .filter(|item| !is_time(item, times))
            .filter_map(|item| self.member_number(&item, Some(member)).transpose());
        numbers.collect::<Result<_>>().map_err(|error| error.at(expr.span))
    }

    /// What one member gives to [`aggregate::apply`], with text that should be a number already reported.
    pub fn member_operands(&mut self, aggregate: &Aggregate, member: &Item) -> Result<Vec<Value>> {
        self.operands(aggregate, &Focus::on(member))
    }

    /// A cell of `rows`.
    pub fn member_cell(&mut self, expr: &Expr, member: &Item) -> Result<Value> {
        if let ExprKind::MemberAggregate(aggregate) = &expr.kind {
            return self.member_aggregate(aggregate, &Focus::on(member));
        }
        let items = self.eval(expr, &Focus::on(member)).and_then(|items| self.without_nil(items))?;
        if items.len() > 1 {
            let place = member.as_node().map(|node| self.trees.place(node)).transpose()?.unwrap_or_default();
            let text = &self.environment.module.text;
            let x = text.get(expr.span.start as usize..expr.span.end as usize).unwrap_or("x");
            let is_step = matches!(&expr.kind, ExprKind::Path(path) if path.steps.len() == 1);
            let first = if is_step { format!("{x}[1]") } else { format!("({x})[1]") };
            let (count, shown) = (items.len(), super::errors::quoted(&self.join(items.slice(0..3), ", ")?));
            let message = format!(
                "{place}: {x} has {count} values, starting {shown}; write list({x}) for all, or {first} for the first"
            );
            return Err(Error::new(ErrorKind::Run, message).at(expr.span));
        }
        items.into_first().map_or(Ok(Value::Null), |item| self.cell_value(&item))
    }

    /// An item, or a term of `order by`, of a group with these keys and aggregates.
    pub fn group_value(&mut self, expr: &Expr, keys: &[Value], aggregates: &[Value]) -> Result<Value> {
        match expr.kind {
            ExprKind::GroupKey(at) => return Ok(keys[at].clone()),
            ExprKind::GroupAggregate(at) => return Ok(aggregates[at].clone()),
            _ => self.enter_group(expr, keys, aggregates),
        }
        let items = self.items_of(expr, &Focus::Absent)?;
        let mut values = items.iter().map(|item| self.cell_value(&item)).collect::<Result<Vec<_>>>()?;
        Ok(if values.len() > 1 { Value::List(values) } else { values.pop().unwrap_or(Value::Null) })
    }

    /// Whether a group passes `having`.
    pub fn group_test(&mut self, expr: &Expr, keys: &[Value], aggregates: &[Value]) -> Result<bool> {
        self.enter_group(expr, keys, aggregates);
        self.test(expr, &Focus::Absent)
    }

    /// Copies only what the expression names, as another aggregate may be a long list.
    fn enter_group(&mut self, expr: &Expr, keys: &[Value], aggregates: &[Value]) {
        let (own, given, at) = match expr.kind {
            ExprKind::GroupKey(at) => (&mut self.group.0, keys, at),
            ExprKind::GroupAggregate(at) => (&mut self.group.1, aggregates, at),
            _ => return expr.for_each_child(&mut |child| self.enter_group(child, keys, aggregates)),
        };
        own.resize(given.len(), Value::Null);
        own[at].clone_from(&given[at]);
    }

    pub(super) fn member_aggregate(&mut self, aggregate: &Aggregate, focus: &Focus<'_>) -> Result<Value> {
        aggregate::apply(aggregate, self.operands(aggregate, focus)?)
    }

    fn operands(&mut self, aggregate: &Aggregate, focus: &Focus<'_>) -> Result<Vec<Value>> {
        let Some(argument) = &aggregate.argument else { return Ok(vec![Value::Null]) };
        let items = self.items_of(argument, focus)?;
        if aggregate.function == AggregateFunction::Count && !aggregate.distinct {
            return Ok(vec![Value::Null; items.len()]);
        }
        if !aggregate::needs_numbers(&aggregate.function) {
            return self.without_nil(items)?.iter().map(|item| self.exact_value(&item)).collect();
        }
        let member = if let Focus::Item { item, .. } = focus { Some(*item) } else { None };
        let mut values = Vec::new();
        for item in items {
            if is_time(&item, aggregate.measured_times()) {
                values.push(self.cell_value(&item)?);
                continue;
            }
            match (self.member_number(&item, member).map_err(|error| error.at(argument.span))?, aggregate.distinct) {
                (None, _) => {}
                (Some(number), false) => values.push(Value::Number(number)),
                // 40 and 40.0 are two distinct values.
                (Some(_), true) => values.push(match self.exact_value(&item)? {
                    Value::Text(text) => Value::Text(trim(&text).to_owned()),
                    number => number,
                }),
            }
        }
        Ok(values)
    }

    fn items_of(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        let items = self.eval(expr, focus)?;
        items.check_size().map_err(|error| error.at(expr.span))?;
        Ok(items)
    }

    /// Leaves out the elements that have no value.
    pub(super) fn without_nil(&self, items: Sequence) -> Result<Sequence> {
        let is_nil = |item: Item| self.is_nil(&item);
        if items.is_range() || !any(&items, is_nil)? {
            return Ok(items);
        }
        items.iter().filter_map(|item| is_nil(item.clone()).map(|nil| (!nil).then_some(item)).transpose()).collect()
    }

    /// Whether a node is an empty element that `xsi:nil` marks as having no value.
    pub fn is_nil(&self, item: &Item) -> Result<bool> {
        item.as_node().map_or(Ok(false), |node| self.trees.is_nil(node))
    }

    /// A computed value has no place of its own, so its member is blamed.
    fn member_number(&self, item: &Item, member: Option<&Item>) -> Result<Option<Decimal>> {
        if let Item::Atom(atom) = item
            && let Some(number) = atom.as_decimal()
        {
            return Ok(Some(number.into_owned()));
        }
        self.text_as_decimal(item.as_node().or(member.and_then(Item::as_node)), &self.text_of(item)?)
    }

    pub fn cell_value(&self, item: &Item) -> Result<Value> {
        Ok(match item {
            Item::Node(node) => Value::Text(self.trees.view(node).trimmed()?.into_owned()),
            Item::Atom(Atom::Untyped(text)) => Value::Text(trim(text).to_owned()),
            Item::Atom(atom) => atom.value(),
        })
    }

    fn exact_value(&self, item: &Item) -> Result<Value> {
        Ok(match self.cell_value(item)? {
            Value::Double(number) => Decimal::from_f64(number).map_or(Value::Double(number), Value::Number),
            value => value,
        })
    }
}

fn is_time(item: &Item, times: Kinds) -> bool {
    matches!(item, Item::Atom(atom) if atom.is_temporal() && Kinds::of_atomic(atom.kind()).within(times))
}
