//! Functions, and their structured control flow as nested statements.

use rspirv::dr::{self, Instruction};
use rspirv::spirv::{Op, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::assign;
use super::{Operands, Reader, Result, invalid, require};
use crate::shader::ir::{
    Case, Direction, Expression, Function, FunctionId, Literal, Scalar, Statement, Storage, Type,
    Variable,
};

pub(super) const MOST_NESTING: usize = 200;

/// A construct that a branch can leave.
enum Construct {
    Loop {
        header: Word,
        merge: Word,
        continuing: Word,
    },
    /// `leaving` is set by a branch out of the loop around the switch.
    Switch {
        merge: Word,
        leaving: Option<Expression>,
    },
}

/// The state of reading one function.
struct Body<'r, 'm> {
    reader: &'r mut Reader<'m>,
    /// Each block, and its position.
    blocks: FxHashMap<Word, (usize, &'m dr::Block)>,
    visited: FxHashSet<Word>,
    /// For each block, the variables that carry values into its successors' phis, and those values.
    outgoing: FxHashMap<Word, Vec<(Expression, Word)>>,
    incoming: FxHashMap<Word, Expression>,
    constructs: Vec<Construct>,
    depth: usize,
    result: Type,
}

impl<'m> Reader<'m> {
    pub(super) fn read_functions(&mut self, main: Word) -> Result {
        let main = self.function(main)?;
        self.shader[main].name = "main".into();
        while let Some((id, function)) = self.pending.pop() {
            self.shader[id].body = Some(Body::read(self, id, function)?);
        }
        Ok(())
    }

    /// Declares a function at its first call.
    pub(super) fn function(&mut self, id: Word) -> Result<FunctionId> {
        if let Some(&known) = self.functions.get(&id) {
            return Ok(known);
        }
        let found = self.module.functions.iter().find(|function| function.def_id() == Some(id));
        let Some(function) = found else { return invalid(format!("%{id} is not a function")) };
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let declared = parameter.result_type.unwrap_or(0);
            let ty = self.value_type(declared)?;
            let by_pointer =
                self.pointers.contains_key(&declared) && !ty.contains(&Type::is_opaque);
            let storage =
                Storage::Parameter(if by_pointer { Direction::InOut } else { Direction::In });
            let value = self.add_variable(Variable::new("", ty, storage));
            parameters.extend(value.root_variable());
            self.values.insert(parameter.result_id.unwrap_or(0), value);
        }
        let declared = self.shader.add_function(Function {
            name: format!("#{id}").into(),
            return_type: self
                .value_type(function.def.as_ref().and_then(|def| def.result_type).unwrap_or(0))?,
            parameters,
            body: None,
            subroutine_types: Vec::new(),
            subroutine_index: None,
        });
        self.functions.insert(id, declared);
        self.pending.push((declared, function));
        Ok(declared)
    }
}

fn flag(value: bool) -> Expression {
    Expression::literal(Literal::Bool(value))
}

impl<'r, 'm> Body<'r, 'm> {
    fn read(
        reader: &'r mut Reader<'m>,
        id: FunctionId,
        function: &'m dr::Function,
    ) -> Result<Vec<Statement>> {
        let blocks = function.blocks.iter().enumerate();
        let mut body = Body {
            result: reader.shader[id].return_type.clone(),
            reader,
            blocks: blocks
                .filter_map(|(index, block)| Some((block.label_id()?, (index, block))))
                .collect(),
            visited: FxHashSet::default(),
            outgoing: FxHashMap::default(),
            incoming: FxHashMap::default(),
            constructs: Vec::new(),
            depth: 0,
        };
        let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
        for phi in instructions.filter(|instruction| instruction.class.opcode == Op::Phi) {
            let carrier = body.reader.local(body.reader.value_type(phi.result_type.unwrap_or(0))?);
            for &[value, from] in Operands(&phi.operands).words().as_chunks().0 {
                body.outgoing.entry(from).or_default().push((carrier.clone(), value));
            }
            body.incoming.insert(phi.result_id.unwrap_or(0), carrier);
        }
        body.region(function.blocks.first().and_then(dr::Block::label_id).unwrap_or(0), None)
    }

    /// The statements from a branch to `label` until control reaches `end` or leaves a construct.
    fn region(&mut self, label: Word, end: Option<Word>) -> Result<Vec<Statement>> {
        self.nested(&mut |body, statements| body.follow(Some(label), end, statements))
    }

    fn nested(
        &mut self,
        fill: &mut dyn FnMut(&mut Self, &mut Vec<Statement>) -> Result,
    ) -> Result<Vec<Statement>> {
        require(self.depth < MOST_NESTING, "control flow is nested too deeply")?;
        let mut statements = Vec::new();
        self.depth += 1;
        fill(self, &mut statements)?;
        self.depth -= 1;
        Ok(statements)
    }

    fn follow(
        &mut self,
        mut next: Option<Word>,
        end: Option<Word>,
        to: &mut Vec<Statement>,
    ) -> Result {
        while let Some(label) = next.filter(|&label| Some(label) != end && !self.jump(label, to)) {
            let Some(&(_, block)) = self.blocks.get(&label) else {
                return invalid("a branch has no target");
            };
            require(self.visited.insert(label), "control flow is not structured")?;
            next = match merge_of(block) {
                Some(merge) if merge.class.opcode == Op::LoopMerge => {
                    self.repeat(label, block, merge, to)?
                }
                _ => self.block(label, block, end, to)?,
            };
        }
        Ok(())
    }

    /// Adds a `break` or a `continue` if a branch to `label` is one.
    fn jump(&mut self, label: Word, to: &mut Vec<Statement>) -> bool {
        for position in (0..self.constructs.len()).rev() {
            match self.constructs[position] {
                Construct::Switch { merge, .. } if merge != label => continue,
                Construct::Switch { .. } => to.push(Statement::Break),
                Construct::Loop { merge, .. } if merge == label => self.leave_loop(to),
                Construct::Loop { header, continuing, .. }
                    if label == continuing || label == header =>
                {
                    to.push(Statement::Continue);
                }
                Construct::Loop { .. } => return false,
            }
            return true;
        }
        false
    }

    fn leave_loop(&mut self, to: &mut Vec<Statement>) {
        if let Some(Construct::Switch { leaving, .. }) = self.constructs.last_mut() {
            let leaving = leaving.get_or_insert_with(|| self.reader.local(Type::BOOL));
            to.push(assign(leaving.clone(), flag(true)));
        }
        to.push(Statement::Break);
    }

    /// The continue construct may hold any statement, so it runs at the top of each later pass.
    fn repeat(
        &mut self,
        header: Word,
        block: &'m dr::Block,
        merge: &Instruction,
        to: &mut Vec<Statement>,
    ) -> Result<Option<Word>> {
        let (merge, continuing) =
            (Operands(&merge.operands).word(0)?, Operands(&merge.operands).word(1)?);
        self.constructs.push(Construct::Loop { header, merge, continuing });
        let mut body = self.nested(&mut |body, statements| {
            let next = body.block(header, block, None, statements)?;
            body.follow(next, None, statements)
        })?;
        self.constructs.pop();
        if continuing != header {
            self.constructs.push(Construct::Loop { header, merge, continuing: header });
            let accept = self.region(continuing, Some(header))?;
            self.constructs.pop();
            let again = self.reader.local(Type::BOOL);
            to.push(assign(again.clone(), flag(false)));
            let later = Statement::If { condition: again.clone(), accept, reject: Vec::new() };
            body.splice(0..0, [later, assign(again, flag(true))]);
        }
        to.push(Statement::Loop { condition: None, test_first: true, body, step: None });
        Ok(Some(merge))
    }

    /// Adds a block and any selection that it heads. Returns the block that follows them.
    fn block(
        &mut self,
        label: Word,
        block: &'m dr::Block,
        end: Option<Word>,
        to: &mut Vec<Statement>,
    ) -> Result<Option<Word>> {
        let Some((last, others)) = block.instructions.split_last() else {
            return invalid("a block is empty");
        };
        for instruction in others {
            match instruction.result_id.and_then(|id| Some((id, self.incoming.get(&id)?.clone()))) {
                Some((id, carrier)) => self.reader.define(id, carrier, to),
                None => self.reader.instruction(instruction, to)?,
            }
        }
        for (carrier, value) in self.outgoing.remove(&label).unwrap_or_default() {
            let value = self.reader.value(value)?;
            require(value.ty == carrier.ty, "a phi's values differ in type")?;
            to.push(assign(carrier, value));
        }
        let selection = merge_of(block).filter(|merge| merge.class.opcode == Op::SelectionMerge);
        let merge = selection.map(|merge| Operands(&merge.operands).word(0)).transpose()?;
        let operands = Operands(&last.operands);
        to.push(match last.class.opcode {
            Op::Branch => return Ok(Some(operands.word(0)?)),
            Op::BranchConditional => return self.branch(operands, merge, end, to),
            Op::Switch => return self.switch(operands, merge.unwrap_or(0), to),
            Op::Kill => Statement::Discard,
            Op::Return if self.result == Type::Void => Statement::Return(None),
            Op::ReturnValue if self.reader.operand(operands, 0)?.ty == self.result => {
                Statement::Return(Some(self.reader.operand(operands, 0)?))
            }
            Op::Unreachable => return Ok(None),
            op => return invalid(format!("Op{op:?} cannot end this block")),
        });
        Ok(None)
    }

    fn branch(
        &mut self,
        operands: Operands,
        merge: Option<Word>,
        end: Option<Word>,
        to: &mut Vec<Statement>,
    ) -> Result<Option<Word>> {
        let (condition, targets) =
            (self.reader.operand(operands, 0)?, [operands.word(1)?, operands.word(2)?]);
        require(condition.ty == Type::BOOL, "a condition is not a bool")?;
        let accept = self.region(targets[0], merge.or(end))?;
        let reject = if targets[0] == targets[1] {
            accept.clone()
        } else {
            self.region(targets[1], merge.or(end))?
        };
        to.push(Statement::If { condition, accept, reject });
        Ok(merge)
    }

    fn switch(
        &mut self,
        operands: Operands,
        merge: Word,
        to: &mut Vec<Statement>,
    ) -> Result<Option<Word>> {
        let (selector, words) = (self.reader.operand(operands, 0)?, operands.from(2).words());
        require(
            matches!(selector.ty, Type::INT | Type::UINT),
            "a selector is not a 32-bit integer",
        )?;
        let scalar = selector.ty.scalar().unwrap_or(Scalar::Int);
        let label = |&[value, target]: &[Word; 2]| {
            (Some(Literal::from_integer(scalar, value.into())), target)
        };
        let mut labels: Vec<_> = words.as_chunks().0.iter().map(label).collect();
        labels.push((None, operands.word(1)?));
        // A case falls through only to the next in the function.
        labels.sort_by_key(|&(_, target)| {
            (target == merge, self.blocks.get(&target).map(|block| block.0))
        });
        self.constructs.push(Construct::Switch { merge, leaving: None });
        let mut cases = Vec::new();
        for (position, &(label, target)) in labels.iter().enumerate() {
            let next = labels.get(position + 1).map(|next| next.1);
            cases.push(Case { label, body: self.region(target, next)? });
        }
        let leaving = match self.constructs.pop() {
            Some(Construct::Switch { leaving, .. }) => leaving,
            _ => None,
        };
        to.extend(leaving.clone().map(|leaving| assign(leaving, flag(false))));
        to.push(Statement::Switch { selector, cases });
        if let Some(condition) = leaving {
            let mut accept = Vec::new();
            self.leave_loop(&mut accept);
            to.push(Statement::If { condition, accept, reject: Vec::new() });
        }
        Ok(Some(merge))
    }
}

fn merge_of(block: &dr::Block) -> Option<&Instruction> {
    let is_merge =
        |found: &&Instruction| matches!(found.class.opcode, Op::LoopMerge | Op::SelectionMerge);
    block.instructions.iter().rev().take(3).find(is_merge)
}
