//! Turns basic blocks back into nested statements, by their dominators.
//!
//! A block with one way in is written where the jump to it stands. Any other comes just after a
//! statement that holds all the jumps to it, and those leave that statement.

use petgraph::algo::dominators;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{DfsPostOrder, Walker};

use super::graph::{Exit, Graph};
use crate::front::imperative::Fallible;
use crate::front::imperative::syntax::{Action, Arm, Statement, too_deep};
use crate::input::MAX_NESTING;
use crate::verdict::InputError;

struct Layout<'g> {
    graph: &'g Graph,
    /// Each block's place in an order in which only the jumps that close a loop go back.
    order: Vec<Option<usize>>,
    is_loop_head: Vec<bool>,
    /// Whether it is written after some block, rather than in the place of a jump.
    follows: Vec<bool>,
    /// The blocks that are written after each one, inside its loop if it heads one.
    after_block: Vec<Vec<usize>>,
    after_loop: Vec<Vec<usize>>,
}

pub fn restore(graph: &Graph) -> Fallible<Vec<Statement>> {
    let layout = Layout::new(graph)?;
    let mut statements = Vec::new();
    layout.write(0, 0, &mut statements)?;
    for (block, _) in graph.blocks.iter().zip(&layout.order).filter(|(_, place)| place.is_none()) {
        let mut dead = block.statements.clone();
        if let Exit::If(test, _) = &block.exit {
            dead.push(Statement { action: Action::Assume(test.clone()), span: test.span.clone() });
        }
        statements.push(Statement { action: Action::Unreachable(dead), span: block.start.clone() });
    }
    Ok(statements)
}

impl<'g> Layout<'g> {
    fn new(graph: &'g Graph) -> Fallible<Layout<'g>> {
        let count = graph.blocks.len();
        let targets =
            |from: usize| graph.blocks[from].exit.targets().iter().map(move |&to| (from, to));
        let mut edges: DiGraphMap<usize, ()> = (0..count).flat_map(targets).collect();
        edges.add_node(0);
        let mut reached: Vec<usize> = DfsPostOrder::new(&edges, 0).iter(&edges).collect();
        reached.reverse();
        let mut order = vec![None; count];
        reached.iter().enumerate().for_each(|(place, &block)| order[block] = Some(place));
        let dominators = dominators::simple_fast(&edges, 0);

        let (mut ways_in, mut ways_back) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (from, to) in reached.iter().flat_map(|&from| targets(from)) {
            if order[from] < order[to] {
                ways_in[to].push(from);
            } else if dominators.dominators(from).into_iter().flatten().any(|it| it == to) {
                ways_back[to].push(from);
            } else {
                let message = "this jump closes a loop that has more than one way in; irreducible \
                               control flow is not supported";
                return Err(InputError::at(&graph.blocks[from].end, message));
            }
        }

        // The heads of the loops around each block, the outermost first.
        let mut loops: Vec<Vec<usize>> = vec![Vec::new(); count];
        for &head in reached.iter().filter(|&&head| !ways_back[head].is_empty()) {
            if loops[head].len() == MAX_NESTING / 2 {
                return Err(too_deep(&graph.blocks[head].start));
            }
            loops[head].push(head);
            let mut pending = ways_back[head].clone();
            while let Some(block) = pending.pop() {
                if loops[block].last() != Some(&head) {
                    loops[block].push(head);
                    pending.extend(ways_in[block].iter().chain(&ways_back[block]));
                }
            }
        }

        let mut layout = Layout {
            graph,
            order,
            is_loop_head: ways_back.iter().map(|ways| !ways.is_empty()).collect(),
            follows: vec![false; count],
            after_block: vec![Vec::new(); count],
            after_loop: vec![Vec::new(); count],
        };
        for &block in &reached {
            let Some(parent) = dominators.immediate_dominator(block) else { continue };
            match loops[parent].iter().find(|head| !loops[block].contains(head)) {
                Some(&left) => layout.after_loop[left].push(block),
                None if ways_in[block].len() > 1 => layout.after_block[parent].push(block),
                None => continue,
            }
            layout.follows[block] = true;
        }
        Ok(layout)
    }

    /// Writes `block` and all that it dominates. Control never falls out of what is written.
    fn write(&self, block: usize, depth: usize, out: &mut Vec<Statement>) -> Fallible<()> {
        let mut next = Some(block);
        while let Some(block) = next {
            let (inner, outer) = (&self.after_block[block], &self.after_loop[block]);
            let depth =
                depth + inner.len() + outer.len() + 2 * usize::from(self.is_loop_head[block]);
            if depth >= MAX_NESTING {
                return Err(too_deep(&self.graph.blocks[block].start));
            }
            let mut own = self.graph.blocks[block].statements.clone();
            next = self.exit(block, depth, &mut own)?;
            next = self.followed_by(inner, next, depth, &mut own)?;
            if self.is_loop_head[block] {
                next.map_or(Ok(()), |rest| self.write(rest, depth, &mut own))?;
                let round = self.enclose(block, self.round_number(block), false, own);
                own = vec![self.enclose(
                    block,
                    self.graph.blocks.len() + self.round_number(block),
                    true,
                    vec![round],
                )];
                next = self.followed_by(outer, None, depth, &mut own)?;
            }
            out.extend(own);
        }
        Ok(())
    }

    /// Each function from here on leaves the last block to its caller, so that a long sequence of
    /// blocks needs no deep recursion.
    fn followed_by(
        &self,
        followers: &[usize],
        mut rest: Option<usize>,
        depth: usize,
        out: &mut Vec<Statement>,
    ) -> Fallible<Option<usize>> {
        for &follower in followers {
            rest.map_or(Ok(()), |rest| self.write(rest, depth, out))?;
            *out = vec![self.enclose(follower, follower, false, std::mem::take(out))];
            rest = Some(follower);
        }
        Ok(rest)
    }

    fn exit(&self, from: usize, depth: usize, out: &mut Vec<Statement>) -> Fallible<Option<usize>> {
        let block = &self.graph.blocks[from];
        let arm = |to: usize| {
            let mut body = Vec::new();
            self.jump(from, to, &mut body)
                .map_or(Ok(()), |to| self.write(to, depth + 1, &mut body))?;
            Ok(body)
        };
        let action = match (&block.exit, block.exit.targets()) {
            (Exit::Return, _) => Action::Return(None),
            (Exit::Goto(_), &[only]) => return Ok(self.jump(from, only, out)),
            (Exit::Goto(targets), _) => {
                if depth + targets.len() >= MAX_NESTING {
                    return Err(too_deep(&block.end));
                }
                let guarded =
                    |&to: &usize| Ok(Arm { guards: self.graph.guards(to), body: arm(to)? });
                Action::Choose(targets.iter().map(guarded).collect::<Fallible<_>>()?)
            }
            (Exit::If(test, [first, second]), _) => Action::If {
                condition: Some(test.clone()),
                then: arm(*first)?,
                otherwise: arm(*second)?,
            },
        };
        out.push(Statement { action, span: block.end.clone() });
        Ok(None)
    }

    fn jump(&self, from: usize, to: usize, out: &mut Vec<Statement>) -> Option<usize> {
        let number = match self.order[to] <= self.order[from] {
            true => self.round_number(to),
            false if self.follows[to] => to,
            false => return Some(to),
        };
        out.push(Statement {
            action: Action::Leave(number),
            span: self.graph.blocks[from].end.clone(),
        });
        None
    }

    /// Leaving one round of a loop starts the next.
    fn round_number(&self, head: usize) -> usize {
        self.graph.blocks.len() + head
    }

    fn enclose(
        &self,
        block: usize,
        number: usize,
        repeats: bool,
        body: Vec<Statement>,
    ) -> Statement {
        let span = self.graph.blocks[block].start.clone();
        Statement { action: Action::Block { number, repeats, body }, span }
    }
}
