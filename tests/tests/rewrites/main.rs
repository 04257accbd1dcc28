//! The rewrites of nested queries, and the join strategies, held to the plain evaluator.

mod forms;
mod papers;
mod properties;

use twigdex::{Input, Operator, Options, Query};

const JOINS: [&str; 4] = ["join-loop", "join-hash", "join-tree", "join-sort"];

fn forcing(name: &str) -> Options {
    Options::new().force(name).unwrap()
}

fn raw(xml: &str) -> Input {
    Input::bytes("test.xml", xml)
}

/// Each item of the answer with its type, or the code of the error.
fn outcome(query: &str, options: &Options, input: Input) -> Result<Vec<String>, String> {
    let query = Query::new(query, options).unwrap_or_else(|error| panic!("{query}: {error}"));
    let answer = query.run([input]).map_err(|error| error.code().unwrap_or("none").to_owned())?;
    Ok(answer.values().iter().map(|value| format!("{value:?}")).collect())
}

/// What the joins of a query did.
#[derive(Debug)]
struct Joins {
    rewrites: Vec<&'static str>,
    operators: Vec<&'static str>,
    strategies: Vec<&'static str>,
    work: u64,
}

fn joins(query: &str, options: &Options, input: Input) -> Joins {
    fn gather(operator: &Operator, found: &mut Joins) {
        if let Some(strategy) = operator
            .strategy
            .filter(|strategy| JOINS.contains(strategy) || (*strategy, operator.operator) == ("group-hash", "group"))
        {
            found.operators.push(operator.operator);
            found.strategies.push(strategy);
            found.work += operator.actual.unwrap().work;
        }
        operator.inputs.iter().for_each(|input| gather(input, found));
    }
    let explanation = Query::new(query, options).unwrap().analyze([input]).unwrap();
    let mut found = Joins { rewrites: explanation.rewrites, operators: Vec::new(), strategies: Vec::new(), work: 0 };
    found.rewrites.retain(|rewrite| !["fuse-descendant", "push-where", "inline", "lift-invariant"].contains(rewrite));
    gather(&explanation.plan, &mut found);
    found
}
