//! Joining profiles from the leaves of a tree to its root.
//!
//! Work goes in rounds. A round looks at the next joins in depth-first order, which bounds the
//! profiles that wait. Its tasks are the largest subtrees among them of at most a *grain* of joins.
//! They are independent, and each hands back only its paths and its last profile.

use std::borrow::Cow;
use std::collections::HashMap;

use strandline_model::{GuideTree, MultipleAlignment, Team};

use crate::guide::sizes;
use crate::path::Path;
use crate::profile::Profile;
use crate::{Family, pair};

/// A task should fill about this many cells, to be worth its messages.
pub(crate) const TASK_CELLS: usize = 4_000_000;
/// How many grains of joins a round looks at.
pub(crate) const WINDOW: usize = 256;

/// The profiles that await their parents, by node.
type Profiles = HashMap<usize, Profile>;

pub(crate) fn align(team: &impl Team, family: &Family, tree: &GuideTree) -> MultipleAlignment {
    let leaves = family.sequences.len();
    let length = family.sequences.iter().map(Vec::len).sum::<usize>() / leaves + 1;
    let grain = (TASK_CELLS / length / length).max(1);
    let (mut profiles, mut paths) = (Profiles::new(), vec![Path::default(); leaves - 1]);
    let mut pending = parents_first(tree);
    while !pending.is_empty() {
        let tasks = take_round(tree, &mut pending, grain);
        let run = |task: usize| join_all(family, tree, &tasks[task], &profiles);
        // If a round has one task, every rank does it: that takes no longer, and needs no message.
        let results =
            if tasks.len() == 1 { team.local(1, run) } else { team.share(tasks.len(), run) };
        for (joins, (found, profile)) in tasks.iter().zip(results) {
            for (&join, path) in joins.iter().zip(found) {
                paths[join] = path;
                for child in tree.joins[join].children {
                    profiles.remove(&child);
                }
            }
            profiles.insert(leaves + joins[joins.len() - 1], profile);
        }
    }
    let width = paths.last().map_or(family.sequences[0].len(), Path::width);
    MultipleAlignment { width, columns: place_letters(tree, &paths, width) }
}

/// The joins in the reverse of a depth-first order that visits the larger child first.
fn parents_first(tree: &GuideTree) -> Vec<usize> {
    let leaves = tree.joins.len() + 1;
    let (sizes, mut stack, mut order) = (sizes(tree), vec![2 * leaves - 2], Vec::new());
    while let Some(node) = stack.pop() {
        if let Some(join) = node.checked_sub(leaves) {
            let [a, b] = tree.joins[join].children;
            stack.extend(if sizes[a] >= sizes[b] { [a, b] } else { [b, a] });
            order.push(join);
        }
    }
    order
}

/// Removes a round's joins from the end of `pending`, and returns them by task, children first.
fn take_round(tree: &GuideTree, pending: &mut Vec<usize>, grain: usize) -> Vec<Vec<usize>> {
    let leaves = tree.joins.len() + 1;
    let window = pending.split_off(pending.len().saturating_sub(WINDOW * grain));
    let mut undone = vec![0; 2 * leaves];
    for &join in window.iter().rev() {
        let [a, b] = tree.joins[join].children;
        undone[leaves + join] = undone[a] + undone[b] + 1;
    }
    // A subtree's joins follow its root.
    let (mut tasks, mut rest) = (Vec::<Vec<usize>>::new(), &window[..]);
    while let Some(&root) = rest.first() {
        let size = undone[leaves + root];
        if size <= grain {
            tasks.push(rest[..size].iter().rev().copied().collect());
            rest = &rest[size..];
        } else {
            pending.push(root);
            rest = &rest[1..];
        }
    }
    tasks.sort_by_key(|joins| std::cmp::Reverse(joins.len()));
    tasks
}

/// The path of each join of a subtree, and the profile of the last.
fn join_all(
    family: &Family,
    tree: &GuideTree,
    joins: &[usize],
    earlier: &Profiles,
) -> (Vec<Path>, Profile) {
    let (mut own, mut paths) = (Profiles::new(), Vec::new());
    for &join in joins {
        let [a, b] = tree.joins[join].children.map(|child| {
            let made = own.remove(&child).map(Cow::Owned);
            let made = made.or_else(|| earlier.get(&child).map(Cow::Borrowed));
            made.unwrap_or_else(|| Cow::Owned(Profile::leaf(family, child)))
        });
        let path = pair::align(family, [&a, &b]);
        own.insert(family.sequences.len() + join, Profile::join([&a, &b], &path));
        paths.push(path);
    }
    (paths, own.into_values().next().expect("a subtree has one root"))
}

/// Hands the root's columns down the tree, to the letters of each sequence.
fn place_letters(tree: &GuideTree, paths: &[Path], width: usize) -> Vec<Vec<u32>> {
    let mut places = vec![Vec::new(); 2 * paths.len()];
    places.push((0..width as u32).collect());
    for (join, path) in tree.joins.iter().zip(paths).rev() {
        let parent = places.pop().expect("every join is a node");
        for (side, &child) in join.children.iter().enumerate() {
            places[child] = path.select(side, &parent);
        }
    }
    places
}
