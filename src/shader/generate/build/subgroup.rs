//! The subgroup functions that naga has.

use naga::{
    BallotFindBitOrder, CollectiveOperation, Direction, Expression, GatherMode, Handle, Statement,
    SubgroupOperation,
};

use super::{Builder, Shape, Value};
use crate::shader::ir::{Combiner, Scalar, Span, SubgroupFunction};

/// naga has no clusters, and scans only sums and products.
fn collective(combiner: Combiner, span: Span) -> Option<(SubgroupOperation, CollectiveOperation)> {
    use SubgroupOperation::{Add, And, Max, Min, Mul, Or, Xor};
    let op = [Add, Mul, Min, Max, And, Or, Xor][combiner as usize];
    match (span, op) {
        (Span::Whole, _) => Some((op, CollectiveOperation::Reduce)),
        (Span::Inclusive, Add | Mul) => Some((op, CollectiveOperation::InclusiveScan)),
        (Span::Exclusive, Add | Mul) => Some((op, CollectiveOperation::ExclusiveScan)),
        _ => None,
    }
}

/// naga writes its `Broadcast` as a shuffle, which a device with ballots may lack.
fn gather(function: SubgroupFunction, index: Option<Handle<Expression>>) -> Option<GatherMode> {
    Some(match function {
        SubgroupFunction::BroadcastFirst => GatherMode::BroadcastFirst,
        SubgroupFunction::Shuffle => GatherMode::Shuffle(index?),
        SubgroupFunction::ShuffleXor => GatherMode::ShuffleXor(index?),
        SubgroupFunction::ShuffleUp => GatherMode::ShuffleUp(index?),
        SubgroupFunction::ShuffleDown => GatherMode::ShuffleDown(index?),
        SubgroupFunction::QuadBroadcast => GatherMode::QuadBroadcast(index?),
        SubgroupFunction::QuadSwap(direction) => GatherMode::QuadSwap(
            [Direction::X, Direction::Y, Direction::Diagonal][direction as usize],
        ),
        _ => return None,
    })
}

impl Builder {
    /// `None` if naga lacks the function for these arguments.
    pub fn subgroup(
        &self,
        function: SubgroupFunction,
        arguments: &[Value],
        shape: Shape,
    ) -> Option<Value<'_>> {
        use SubgroupFunction::*;
        let (first, index) = (arguments.first()?, arguments.get(1).map(|index| index.handle));
        let (argument, ty) = (first.handle, self.naga_type(shape));
        let with_result = |kind, statement: &dyn Fn(Handle<Expression>) -> Statement| {
            let result = self.declare(kind);
            self.statement(statement(result));
            Some(Value::new(self, result, shape))
        };
        let plain = Expression::SubgroupOperationResult { ty };
        let (op, collective_op) = match function {
            Ballot => {
                let ballot =
                    |result| Statement::SubgroupBallot { result, predicate: Some(argument) };
                return with_result(Expression::SubgroupBallotResult, &ballot);
            }
            BallotFindLsb | BallotFindMsb => {
                let lowest = function == BallotFindLsb;
                let order = if lowest { BallotFindBitOrder::Lsb } else { BallotFindBitOrder::Msb };
                let find = |result| Statement::SubgroupBallotFindBit { order, argument, result };
                return with_result(plain, &find);
            }
            All => (SubgroupOperation::All, CollectiveOperation::Reduce),
            Any => (SubgroupOperation::Any, CollectiveOperation::Reduce),
            _ if first.scalar() == Scalar::Bool => return None,
            Combine(combiner, span) => collective(combiner, span)?,
            _ => {
                let mode = gather(function, index)?;
                return with_result(plain, &|result| Statement::SubgroupGather {
                    mode,
                    argument,
                    result,
                });
            }
        };
        with_result(plain, &|result| Statement::SubgroupCollectiveOperation {
            op,
            collective_op,
            argument,
            result,
        })
    }
}
