//! Breadth-first exploration of a machine's states, from cut to cut.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use pgcl_kernel::{
    Bound, Cut, Entry, Instruction, Machine, Mode, Rational, Table, Term, TermHasher,
};

use super::cuts::{Layout, Reads};
use super::graph::{Graph, Value};
use crate::{Budget, Error, Result};

/// The most steps that one run may take, which is less than the kernel allows.
const FUEL: u64 = 20_000_000;
/// How many evaluated operators make one step of a budget.
const FUEL_PER_STEP: u64 = 64;

/// A value, or none, for each slot.
type State = Vec<Option<Rational>>;
/// Some slots with their values. The others are unknown.
type Known = Vec<(usize, Rational)>;

/// The states found at one cut.
struct Rows {
    slots: Vec<usize>,
    keys: Vec<Option<Rational>>,
    nodes: Vec<u32>,
    /// Each row with part of its hash, so that growing does not read the keys again.
    index: HashTable<(u32, u32)>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Where a run has come to after all its deterministic steps.
enum Halt {
    Cut(usize),
    Before(usize),
}

/// The choice that a run is putting together.
struct Draft {
    constant: Value,
    may_end: bool,
    edges: Vec<(u32, Rational)>,
}

/// Adds to what has been found, by running the machine as the kernel will.
pub(super) struct Explorer<'m> {
    machine: &'m Machine,
    layout: &'m Layout,
    found: &'m mut Found,
    state: State,
    trail: Vec<(usize, Option<Rational>)>,
    draft: Draft,
    fuel: u64,
}

/// What an exploration has found so far. The first nodes are the starts.
pub(super) struct Found {
    pub graph: Graph,
    starts: Vec<Known>,
    /// What `abort` is worth.
    aborted: Rational,
    /// By instruction.
    rows: Vec<Option<Box<Rows>>>,
    /// The instruction and row of each node after the starts.
    places: Vec<(u32, u32)>,
    key_bytes: usize,
    /// For wlp, the posts other than the last under which a run loops or aborts.
    pub inner_posts: BTreeSet<Term>,
}

impl Found {
    pub fn new(layout: &Layout, starts: Vec<Known>, aborted: Rational) -> Self {
        let rows = layout.is_cut.iter().zip(&layout.live).map(|(is_cut, live)| {
            is_cut.then(|| {
                let slots = live.ones().collect();
                Box::new(Rows { slots, keys: vec![], nodes: vec![], index: HashTable::new() })
            })
        });
        Self {
            graph: Graph::new(starts.len()),
            starts,
            aborted,
            rows: rows.collect(),
            places: Vec::new(),
            key_bytes: 0,
            inner_posts: BTreeSet::new(),
        }
    }

    /// How many states have been reached.
    pub fn states(&self) -> usize {
        self.places.len()
    }

    /// About how much memory it takes to hold them, solve for them and check their table.
    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.key_bytes
    }

    /// The table with these entries for the expanded nodes.
    pub fn table(&self, bound: Bound, entries: &[Entry]) -> Table {
        let cuts = self.rows.iter().enumerate().filter_map(|(instruction, rows)| {
            let Rows { slots, keys, nodes, .. } = rows.as_deref()?;
            let count = nodes.partition_point(|&node| (node as usize) < entries.len());
            Some(Cut {
                instruction,
                slots: slots.clone(),
                keys: keys[..count * slots.len()].to_vec(),
                entries: nodes[..count].iter().map(|&n| entries[n as usize].clone()).collect(),
            })
        });
        Table { bound, cuts: cuts.collect() }
    }

    /// The node for this state at this cut, which may be a new one.
    fn node(&mut self, instruction: usize, state: &State) -> u32 {
        let Some(rows) = self.rows[instruction].as_deref_mut() else { return 0 };
        let Rows { slots, keys, nodes, index } = rows;
        let here = || slots.iter().map(|&slot| &state[slot]);
        let mut hasher = TermHasher::default();
        here().flatten().for_each(|part| part.hash(&mut hasher));
        let hash = hasher.finish() as u32;
        let is_here = |&(other, row): &(u32, u32)| {
            other == hash && here().eq(&keys[row as usize * slots.len()..][..slots.len()])
        };
        if let Some(&(_, row)) = index.find(spread(hash), is_here) {
            return nodes[row as usize];
        }
        let (row, node) = (nodes.len() as u32, self.graph.node_count as u32);
        index.insert_unique(spread(hash), (hash, row), |&(hash, _)| spread(hash));
        keys.extend(here().cloned());
        nodes.push(node);
        self.places.push((instruction as u32, row));
        self.graph.node_count += 1;
        let bits = |part: &Option<Rational>| part.as_ref().map_or(64, Rational::bits) as usize;
        self.key_bytes += here().map(|part| 48 + bits(part) / 4).sum::<usize>();
        node
    }
}

impl<'m> Explorer<'m> {
    pub fn new(machine: &'m Machine, layout: &'m Layout, found: &'m mut Found) -> Self {
        Self {
            machine,
            layout,
            found,
            state: vec![None; machine.slots.len()],
            trail: Vec::new(),
            draft: Draft { constant: None, may_end: false, edges: Vec::new() },
            fuel: 0,
        }
    }

    /// Expands the starts, and then more nodes while there are any and `wants_more` says so.
    /// After any error but the end of the budget, what was found is of no use.
    pub fn run(&mut self, budget: &Budget, wants_more: impl Fn(&Found) -> bool) -> Result<()> {
        loop {
            let node = self.found.graph.expanded();
            let is_start = node < self.found.starts.len();
            if self.found.graph.is_complete() || !is_start && !wants_more(self.found) {
                return Ok(());
            }
            let (bytes, size) = (self.found.key_bytes, self.found.graph.size());
            self.fuel = FUEL;
            let halt = if is_start {
                self.state.fill(None);
                for (slot, value) in &self.found.starts[node] {
                    self.state[*slot] = Some(value.clone());
                }
                self.enter(self.machine.start)?
            } else {
                let instruction = self.load(node);
                self.advance(instruction)?
            };
            self.choose(halt)?;
            self.trail.clear();
            self.found.graph.finish_node();
            let growth =
                (self.found.key_bytes - bytes) / 512 + (self.found.graph.size() - size) / 8;
            budget.spend(1 + (FUEL - self.fuel) / FUEL_PER_STEP + growth as u64)?;
        }
    }

    /// Sets the live slots as they are at a node, and gives its instruction.
    fn load(&mut self, node: usize) -> usize {
        let (instruction, row) = self.found.places[node - self.found.starts.len()];
        if let Some(rows) = &self.found.rows[instruction as usize] {
            let key = &rows.keys[row as usize * rows.slots.len()..];
            for (&slot, value) in rows.slots.iter().zip(key) {
                self.state[slot].clone_from(value);
            }
        }
        instruction as usize
    }

    fn set(&mut self, slot: usize, value: Option<Rational>) {
        self.trail.push((slot, std::mem::replace(&mut self.state[slot], value)));
    }

    fn undo(&mut self, length: usize) {
        for (slot, value) in self.trail.drain(length..).rev() {
            self.state[slot] = value;
        }
    }

    fn known(&mut self, term: &Term) -> Result<Rational> {
        self.machine.value(term, &self.state, &mut self.fuel).ok_or_else(|| self.unknown(term))
    }

    fn members(&mut self, set: &Term) -> Result<Vec<Rational>> {
        self.machine.members(set, &self.state, &mut self.fuel).ok_or_else(|| self.unknown(set))
    }

    #[cold]
    fn unknown(&self, term: &Term) -> Error {
        let mut reads = Reads::new(self.machine);
        let read = reads.of(term);
        let is_culprit = |(symbol, slot): &(&Term, &usize)| {
            read[**slot]
                && self.state[**slot].is_none()
                && !self.machine.bound_names.contains(symbol)
        };
        match self.machine.slots.iter().filter(is_culprit).min_by_key(|(_, slot)| **slot) {
            _ if self.fuel == 0 => Error::failed("one round of the program has too many paths", []),
            Some((symbol, _)) => Error::failed(
                "the program reads {}, and neither the claim nor the code before limits it to a \
                 few values",
                [symbol],
            ),
            None => Error::failed("{} is too large, or has no value in a concrete state", [term]),
        }
    }

    fn enter(&mut self, index: usize) -> Result<Halt> {
        if self.layout.is_cut[index] { Ok(Halt::Cut(index)) } else { self.advance(index) }
    }

    /// Takes deterministic steps, the first of them even if it is at a cut.
    fn advance(&mut self, mut index: usize) -> Result<Halt> {
        loop {
            index = match &self.machine.instructions[index] {
                Instruction::Loop(post, next) => {
                    self.meet(post);
                    *next
                }
                Instruction::Branch(guard, a, b) => {
                    *(if self.known(guard)?.sign().is_ne() { a } else { b })
                }
                Instruction::Assign(changes, next) => {
                    self.assign(changes, *next);
                    *next
                }
                _ => return Ok(Halt::Before(index)),
            };
            if self.layout.is_cut[index] {
                return Ok(Halt::Cut(index));
            }
        }
    }

    /// The new values wait on the trail until all are known, and then trade places with the old.
    fn assign(&mut self, changes: &[(usize, Term)], next: usize) {
        let length = self.trail.len();
        for (slot, term) in changes.iter().filter(|(slot, _)| self.layout.live[next][*slot]) {
            self.trail.push((*slot, self.machine.value(term, &self.state, &mut self.fuel)));
        }
        for (slot, value) in &mut self.trail[length..] {
            std::mem::swap(&mut self.state[*slot], value);
        }
    }

    /// Adds a choice to the graph for each way that the demon can go from here.
    fn choose(&mut self, halt: Halt) -> Result<()> {
        let machine = self.machine;
        let instruction = match halt {
            Halt::Before(index) => Some(&machine.instructions[index]),
            Halt::Cut(_) => None,
        };
        match instruction {
            Some(&Instruction::Demon(a, b)) => {
                self.choose_from(a)?;
                self.choose_from(b)
            }
            Some(Instruction::Pick { is_uniform: false, slot, set, next, if_empty }) => {
                let members = self.members(set)?;
                if members.is_empty() {
                    return self.choose_from(*if_empty);
                }
                members.into_iter().try_for_each(|member| {
                    self.set(*slot, Some(member));
                    self.choose_from(*next)
                })
            }
            _ => {
                (self.draft.constant, self.draft.may_end) = (Some(Rational::ZERO), false);
                self.mix(halt, Rational::ONE)?;
                let Draft { constant, may_end, edges } = &mut self.draft;
                self.found.graph.push_choice(constant.take(), *may_end, edges);
                Ok(())
            }
        }
    }

    fn choose_from(&mut self, index: usize) -> Result<()> {
        let length = self.trail.len();
        let halt = self.enter(index)?;
        self.choose(halt)?;
        self.undo(length);
        Ok(())
    }

    /// Adds what follows from here, which has this probability, to the draft.
    fn mix(&mut self, halt: Halt, weight: Rational) -> Result<()> {
        let machine = self.machine;
        let index = match halt {
            Halt::Before(index) => index,
            Halt::Cut(index) => {
                self.draft.edges.push((self.found.node(index, &self.state), weight));
                return Ok(());
            }
        };
        match &machine.instructions[index] {
            Instruction::Exit(is_infinite, value) => {
                self.draft.may_end = true;
                if self.known(is_infinite)?.sign().is_ne() {
                    self.draft.constant = None;
                } else {
                    let value = self.known(value)?;
                    self.earn(&weight, &value);
                }
            }
            Instruction::Abort(post) => {
                self.meet(post);
                self.draft.may_end = true;
                if machine.mode == Mode::Wlp {
                    self.earn(&weight, &self.found.aborted.clone());
                }
            }
            Instruction::Tick(cost, next) => {
                let cost = self.known(cost)?;
                self.earn(&weight, &cost);
                self.mix_from(*next, weight)?;
            }
            Instruction::Coin(p, a, b) => {
                let first = &weight * &self.known(p)?;
                let second = &weight - &first;
                self.mix_from(*a, first)?;
                self.mix_from(*b, second)?;
            }
            Instruction::Pick { is_uniform: true, slot, set, next, if_empty } => {
                let members = self.members(set)?;
                if members.is_empty() {
                    return self.mix_from(*if_empty, weight);
                }
                let share = &weight / &Rational::from(members.len() as i64);
                for member in members {
                    self.set(*slot, Some(member));
                    self.mix_from(*next, share.clone())?;
                }
            }
            _ => return Err(Error::failed("the program has a step that cannot be explored", [])),
        }
        Ok(())
    }

    fn mix_from(&mut self, index: usize, weight: Rational) -> Result<()> {
        if weight.sign().is_gt() {
            let length = self.trail.len();
            let halt = self.enter(index)?;
            self.mix(halt, weight)?;
            self.undo(length);
        }
        Ok(())
    }

    fn meet(&mut self, post: &Term) {
        if self.machine.mode == Mode::Wlp && *post != self.machine.post {
            self.found.inner_posts.insert(post.clone());
        }
    }

    fn earn(&mut self, weight: &Rational, amount: &Rational) {
        if let Some(constant) = &mut self.draft.constant {
            *constant = &*constant + &(weight * amount);
        }
    }
}
