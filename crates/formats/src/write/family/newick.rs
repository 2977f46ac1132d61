//! The guide tree in Newick.

use strandline_model::AlignedFamily;

use crate::printable;
use crate::write::names::distinct;

/// What is left to print. A tree may be as deep as it has leaves, so there is no recursion.
enum Step {
    /// A node, and the height of its parent.
    Enter(usize, Option<f64>),
    Comma,
    /// The end of an inner node, and the length of the branch above it.
    Leave(Option<f64>),
}

/// The guide tree of `family`, with branch lengths and the closing semicolon.
pub fn newick(family: &AlignedFamily) -> String {
    let (joins, mut text) = (&family.tree.joins, String::new());
    let names = distinct(family.records.iter().map(|record| record.name.clone()));
    let branch =
        |length: Option<f64>| length.map_or(String::new(), |length| format!(":{length:.5}"));
    let mut steps = vec![Step::Enter(2 * joins.len(), None)];
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(leaf, above) if leaf < family.records.len() => {
                text += &label(&names[leaf]);
                text += &branch(above);
            }
            Step::Enter(node, above) => {
                let join = joins[node - family.records.len()];
                let [left, right] =
                    join.children.map(|child| Step::Enter(child, Some(join.height)));
                text.push('(');
                let leave = Step::Leave(above.map(|above| above - join.height));
                steps.extend([leave, right, Step::Comma, left]);
            }
            Step::Comma => text.push(','),
            Step::Leave(length) => text += &format!("){}", branch(length)),
        }
    }
    text + ";"
}

/// A name, in quotes if it holds anything that a reader could take for syntax.
fn label(name: &str) -> String {
    let is_plain = |symbol: char| symbol.is_ascii_alphanumeric() || "_-.|/".contains(symbol);
    match !name.is_empty() && name.chars().all(is_plain) {
        true => name.to_owned(),
        false => format!("'{}'", printable(name).replace('\'', "''")),
    }
}
