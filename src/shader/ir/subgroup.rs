//! The functions through which the invocations of a subgroup share values.

use rspirv::spirv::{Capability, Op};
use serde::{Deserialize, Serialize};

use super::Scalar;

/// Named as in `KHR_shader_subgroup`. The older votes and ballots are these under other names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SubgroupFunction {
    Elect,
    All,
    Any,
    AllEqual,
    /// Gives a `uvec4`, or its first half as a `uint64_t`.
    Ballot,
    InverseBallot,
    BallotBitExtract,
    BallotBitCount(Span),
    BallotFindLsb,
    BallotFindMsb,
    Broadcast,
    BroadcastFirst,
    Shuffle,
    ShuffleXor,
    ShuffleUp,
    ShuffleDown,
    QuadBroadcast,
    /// Horizontal, vertical or diagonal.
    QuadSwap(u8),
    Combine(Combiner, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Combiner {
    Add,
    Mul,
    Min,
    Max,
    And,
    Or,
    Xor,
}

/// The invocations whose values count. `span as u32` is SPIR-V's `GroupOperation`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Span {
    Whole,
    Inclusive,
    Exclusive,
    Clustered,
}

impl SubgroupFunction {
    /// Every function that has this span or none, but only the first `QuadSwap`.
    pub fn all(span: Span) -> impl Iterator<Item = SubgroupFunction> {
        use Combiner::*;
        use SubgroupFunction::*;
        let votes = [Elect, All, Any, AllEqual, Ballot, InverseBallot, BallotBitExtract];
        let bits = [BallotBitCount(span), BallotFindLsb, BallotFindMsb, Broadcast, BroadcastFirst];
        let shuffles = [Shuffle, ShuffleXor, ShuffleUp, ShuffleDown, QuadBroadcast, QuadSwap(0)];
        let combinations = [Add, Mul, Min, Max, And, Or, Xor].map(|how| Combine(how, span));
        votes.into_iter().chain(bits).chain(shuffles).chain(combinations)
    }

    pub fn span(self) -> Option<Span> {
        match self {
            Self::BallotBitCount(span) | Self::Combine(_, span) => Some(span),
            _ => None,
        }
    }

    /// Whether a constant second argument is one that the function can take. `None` if it needs none.
    pub fn takes_constant(self, value: Option<i64>) -> Option<bool> {
        match self {
            Self::Broadcast | Self::QuadBroadcast => Some(value.is_some()),
            Self::Combine(_, Span::Clustered) => {
                Some(value.is_some_and(|size| (size as u64).is_power_of_two()))
            }
            _ => None,
        }
    }

    /// The instruction for a first argument of this type, and the capability that it needs.
    #[rustfmt::skip]
    pub fn instruction(self, scalar: Scalar) -> (Op, Capability) {
        use {self::Capability as Needs, Op::*};
        let [float, signed, unsigned] = match self {
            Self::Elect => return (GroupNonUniformElect, Needs::GroupNonUniform),
            Self::All => return (GroupNonUniformAll, Needs::GroupNonUniformVote),
            Self::Any => return (GroupNonUniformAny, Needs::GroupNonUniformVote),
            Self::AllEqual => return (GroupNonUniformAllEqual, Needs::GroupNonUniformVote),
            Self::Ballot => return (GroupNonUniformBallot, Needs::GroupNonUniformBallot),
            Self::InverseBallot => return (GroupNonUniformInverseBallot, Needs::GroupNonUniformBallot),
            Self::BallotBitExtract => return (GroupNonUniformBallotBitExtract, Needs::GroupNonUniformBallot),
            Self::BallotBitCount(_) => return (GroupNonUniformBallotBitCount, Needs::GroupNonUniformBallot),
            Self::BallotFindLsb => return (GroupNonUniformBallotFindLSB, Needs::GroupNonUniformBallot),
            Self::BallotFindMsb => return (GroupNonUniformBallotFindMSB, Needs::GroupNonUniformBallot),
            Self::Broadcast => return (GroupNonUniformBroadcast, Needs::GroupNonUniformBallot),
            Self::BroadcastFirst => return (GroupNonUniformBroadcastFirst, Needs::GroupNonUniformBallot),
            Self::Shuffle => return (GroupNonUniformShuffle, Needs::GroupNonUniformShuffle),
            Self::ShuffleXor => return (GroupNonUniformShuffleXor, Needs::GroupNonUniformShuffle),
            Self::ShuffleUp => return (GroupNonUniformShuffleUp, Needs::GroupNonUniformShuffleRelative),
            Self::ShuffleDown => return (GroupNonUniformShuffleDown, Needs::GroupNonUniformShuffleRelative),
            Self::QuadBroadcast => return (GroupNonUniformQuadBroadcast, Needs::GroupNonUniformQuad),
            Self::QuadSwap(_) => return (GroupNonUniformQuadSwap, Needs::GroupNonUniformQuad),
            Self::Combine(Combiner::Add, _) => [GroupNonUniformFAdd, GroupNonUniformIAdd, GroupNonUniformIAdd],
            Self::Combine(Combiner::Mul, _) => [GroupNonUniformFMul, GroupNonUniformIMul, GroupNonUniformIMul],
            Self::Combine(Combiner::Min, _) => [GroupNonUniformFMin, GroupNonUniformSMin, GroupNonUniformUMin],
            Self::Combine(Combiner::Max, _) => [GroupNonUniformFMax, GroupNonUniformSMax, GroupNonUniformUMax],
            // These take booleans in place of floats.
            Self::Combine(Combiner::And, _) => [GroupNonUniformLogicalAnd, GroupNonUniformBitwiseAnd, GroupNonUniformBitwiseAnd],
            Self::Combine(Combiner::Or, _) => [GroupNonUniformLogicalOr, GroupNonUniformBitwiseOr, GroupNonUniformBitwiseOr],
            Self::Combine(Combiner::Xor, _) => [GroupNonUniformLogicalXor, GroupNonUniformBitwiseXor, GroupNonUniformBitwiseXor],
        };
        let op = match scalar {
            Scalar::Int | Scalar::Int64 => signed,
            Scalar::Uint | Scalar::Uint64 => unsigned,
            _ => float,
        };
        let clustered = self.span() == Some(Span::Clustered);
        (op, if clustered { Needs::GroupNonUniformClustered } else { Needs::GroupNonUniformArithmetic })
    }
}
