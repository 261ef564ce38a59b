//! Turns the commands between `glNewList` and `glEndList` into nodes.
//!
//! Whole `glBegin` blocks and array draws with nothing else between them become one mesh. A block
//! that cannot be understood until the list runs is kept as single steps.

use std::mem::{replace, take};

use super::list::{Node, RecordedCall};
use crate::gl::operation::draw::Mesh;
use crate::gl::state::legacy::{Batch, Current, MaterialMask, Step, slot, slots};
use crate::gl::state::vertex::Mode;

pub struct Compiler {
    pub name: u32,
    /// `GL_COMPILE_AND_EXECUTE`.
    pub executes: bool,
    nodes: Vec<Node>,
    /// The vertices of the next mesh.
    batch: Batch,
    /// The mode of the block that is gathering in the batch.
    block: Option<Mode>,
    current: Current,
    /// The attributes whose values the list itself decides by this point. The others have whatever
    /// value is current when the list runs.
    known: u64,
    /// The known attributes that no node has set in the context yet.
    unsaved: u64,
    /// The material properties that the list has set since its last other command.
    materials: [Option<[f32; 4]>; MaterialMask::COUNT],
    /// The materials between the open block's `glBegin` and its first vertex.
    leading: Vec<Step>,
}

impl Compiler {
    pub fn new(name: u32, executes: bool) -> Self {
        Self {
            name,
            executes,
            nodes: Vec::new(),
            batch: Batch::default(),
            block: None,
            current: [[0; 4]; slot::COUNT],
            known: Batch::POSITION,
            unsaved: 0,
            materials: Default::default(),
            leading: Vec::new(),
        }
    }

    pub fn is_inside_block(&self) -> bool {
        self.block.is_some()
    }

    pub fn add_step(&mut self, step: Step) {
        match (step, self.block) {
            (Step::Begin(mode), None) => {
                self.use_layout(self.known);
                self.block = Some(mode);
            }
            (Step::End | Step::Restart, Some(mode)) => {
                self.batch.finish_run(mode);
                self.block = self.block.filter(|_| matches!(step, Step::Restart));
                if !self.leading.is_empty() {
                    let materials = take(&mut self.leading);
                    self.emit_mesh(materials);
                }
            }
            (Step::Attribute(0, position), Some(_)) => {
                self.current[slot::POSITION] = position;
                self.batch.push(&self.current);
            }
            (Step::Attribute(slot @ 1.., value), _) => {
                if self.known & 1 << slot == 0 {
                    self.learn(slot);
                }
                self.current[usize::from(slot)] = value;
                self.unsaved |= 1 << slot;
            }
            (Step::Material(properties, value), _) => self.add_material(properties, value),
            _ => self.add_node(Node::Step(step)),
        }
    }

    fn add_material(&mut self, properties: MaterialMask, value: [f32; 4]) {
        // Models repeat their material for every face, which need not split the mesh.
        if properties.indices().all(|index| self.materials[index] == Some(value)) {
            return;
        }
        properties.indices().for_each(|index| self.materials[index] = Some(value));
        let step = Step::Material(properties, value);
        if self.block.is_some() && self.batch.open().is_empty() {
            self.close_mesh();
            self.leading.push(step);
        } else {
            self.add_node(Node::Step(step));
        }
    }

    pub fn add_call(&mut self, call: Box<dyn RecordedCall>) {
        const SETTING_ATTRIBUTES: [&str; 2] = ["glCallList", "glPopAttrib"];
        let forgets = SETTING_ATTRIBUTES.iter().any(|name| call.name().starts_with(name));
        self.add_node(Node::Call(call));
        self.materials = Default::default();
        if forgets {
            self.known = Batch::POSITION;
        }
    }

    pub fn add_node(&mut self, node: Node) {
        self.abandon_block();
        self.close_mesh();
        self.nodes.push(node);
    }

    /// Adds the vertices of an array draw, which leave the current values as they are.
    pub fn add_arrays(&mut self, arrays: &Batch) {
        if arrays.is_empty() {
            // It draws nothing, but is still an error inside the caller's block.
            return self.add_node(Node::Mesh(Box::new(Mesh::new(Batch::default(), Vec::new()))));
        }
        self.use_layout(self.known | arrays.layout());
        let mut values = self.current;
        for run in arrays.runs() {
            for index in run.vertices() {
                arrays.vertex(index).for_each(|(slot, value)| values[slot] = value);
                self.batch.push(&values);
            }
            self.batch.finish_run(run.mode);
        }
    }

    pub fn finish(mut self) -> Vec<Node> {
        self.abandon_block();
        self.close_mesh();
        self.nodes
    }

    /// Makes room for an attribute that the list has not set before.
    fn learn(&mut self, slot: u8) {
        if !self.batch.open().is_empty() {
            self.abandon_block();
        }
        self.known |= 1 << slot;
        if self.block.is_some() {
            self.use_layout(self.known);
        }
    }

    fn use_layout(&mut self, layout: u64) {
        if layout != self.batch.layout() {
            if !self.batch.is_empty() {
                self.close_mesh();
            }
            self.batch.reset(layout);
        }
    }

    /// Emits the finished blocks, and the attribute values that they leave current.
    fn close_mesh(&mut self) {
        if self.batch.is_empty() { self.save_attributes() } else { self.emit_mesh(Vec::new()) }
    }

    fn emit_mesh(&mut self, materials: Vec<Step>) {
        // The mesh has its own copy of these, so they may come first. A vertex program that reads
        // a material which follows the colour then sees the right one.
        self.save_attributes();
        let empty = Batch::new(self.batch.layout());
        let mesh = Mesh::new(replace(&mut self.batch, empty), materials);
        self.nodes.push(Node::Mesh(Box::new(mesh)));
    }

    fn save_attributes(&mut self) {
        for slot in slots(take(&mut self.unsaved)) {
            self.nodes.push(Node::Step(Step::Attribute(slot as u8, self.current[slot])));
        }
    }

    /// Turns the open block into single steps.
    fn abandon_block(&mut self) {
        let Some(mode) = self.block.take() else { return };
        let open = self.batch.split_open();
        self.close_mesh();
        self.nodes.push(Node::Step(Step::Begin(mode)));
        self.nodes.extend(self.leading.drain(..).map(Node::Step));
        for index in open.open() {
            // The position is stored first, and must be set last.
            let attributes = open.vertex(index).skip(1).chain(open.vertex(index).take(1));
            let steps = attributes.map(|(slot, value)| Step::Attribute(slot as u8, value));
            self.nodes.extend(steps.map(Node::Step));
        }
        self.unsaved = open.layout() & !Batch::POSITION;
    }
}
