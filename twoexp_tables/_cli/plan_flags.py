"""The flags that several kinds of `twoexp plan` take."""

from . import flags
from .acceleration import add_acceleration
from .parser import Parser

GOOD = "an MTBF that the test should accept"
BAD = "a lower MTBF that the test should reject"


def add_true_mtbf(parser: Parser) -> None:
    """Add --true-mtbf, and the acceleration that carries it to the test."""
    parser.add_argument(
        "--true-mtbf", type=float, help="also give the chance of passing if this is the true MTBF"
    )
    add_acceleration(parser)


def add_goal_risks(parser: Parser) -> None:
    """Add the two MTBFs that a plan tells apart, and the risk at each."""
    parser.add_argument("--good-mtbf", type=float, required=True, help=GOOD)
    parser.add_argument("--bad-mtbf", type=float, required=True, help=BAD)
    parser.add_argument(
        "--producer-risk",
        type=flags.level,
        default=0.1,
        help="the greatest chance of rejecting the good MTBF (default 0.1)",
    )
    parser.add_argument(
        "--consumer-risk",
        type=flags.level,
        default=0.1,
        help="the greatest chance of accepting the bad MTBF (default 0.1)",
    )
    add_true_mtbf(parser)
