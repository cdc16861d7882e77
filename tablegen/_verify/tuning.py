"""The verifier's costs, weights, thresholds and caps, in one table.

They are judgements, and not derived values. What each label may name, and at what cost, stands
beside its pattern in `terms`.
"""

from typing import Final


class Cost:
    """How unlikely each choice is, in decimal digits. A reading costs the sum of its choices."""

    # --- Tables in documents
    OTHER_FORM = 0.3  # Each later way to set out the same numbers as a block.
    OTHER_DECIMAL_MARK = 0.3
    OTHER_LABEL_COLUMNS = 1.0  # One column of labels more or fewer than there seem to be.
    OTHER_SPANNING = 0.3  # Each later way to lay a row of headers over the columns.
    COLUMNS_ALIKE = 0.7  # Laying the headers so that two columns get the same ones.

    # --- Listing and testing readings
    CONTRADICTION = 3.0  # Going against what the table or the user says.
    UNKNOWN_LABEL = 0.8  # Taking a number whose label we do not know for some axis.
    OTHER_LABEL = 2.0  # Taking a number for another axis than its label names.
    IGNORED_RESTATEMENT = 0.4  # Leaving aside a slot that only restates another, as 2r + 2 does r.
    LABELS_ONE_OFF = 2.6
    # By axis and by what is added to the position of a row with no label, which counts from 1.
    FIRST_ROW: Final = {
        "df": {0: 0.0, -1: 0.2, 1: 0.6, -2: 1.0},
        "failures": {-1: 0.0, 0: 0.2},
        "n": {0: 0.3, 1: 0.2, 2: 0.3, -1: 0.4},
    }
    # Any family that nobody named. Its rank is its place in the list, commonest first.
    FAMILY = 0.05
    FAMILY_PER_RANK = 0.01
    UNHINTED_FAMILY = 0.3  # Added if the table has none of the family's keywords.
    UNHINTED_FAMILY_PER_RANK = 0.05
    # Counting rows with no labels along an axis other than df, failures or n.
    UNUSUAL_COUNTED_AXIS = 0.5
    IGNORED_NAMED_CONSTANT = 1.5  # Leaving aside a number that is the same for every cell.
    IGNORED_BARE_CONSTANT = 0.7
    ALPHA_AS_CONFIDENCE = 1.5  # Taking a level that is called alpha for the confidence itself.
    TWO_SIDED_ALPHA = 0.7
    SMALL_PER_CENT = 0.5  # Taking levels such as 0.5 and 0.1 to be in per cent.
    # Taking 2.5% and 97.5% to give the side as well as the confidence.
    PERCENTILE_AS_CONFIDENCE = 0.3
    SAMPLE_SIZE_AS_DF = 0.5  # A sample of n has n - 1 degrees of freedom.
    BARE_ROW_LABEL = 0.2  # Taking unnamed labels for an axis that usually runs down the rows.
    BARE_LEVEL = 0.1  # Taking an unnamed number between 0 and 1 for the usual level.
    BARE_LEVEL_OF_OTHER_AXIS = 0.3
    COMPLEMENT = 0.6  # Reading a level in the `LevelForm` of this name.
    TWO_SIDED = 1.0
    TWO_SIDED_COMPLEMENT = 1.2
    BY_SIDE = 0.2
    BY_TWO_SIDES = 0.4
    BY_OTHER_SIDE = 0.7
    SMALL_LEVEL = 0.2  # A confidence or content below a half is seldom meant as it stands.
    COMPLEMENT_OF_SMALL_LEVEL = 0.3
    IGNORED_SETTING = 0.3  # Choosing axes that leave out a stated side, or a setting of the user's.
    # By degrees of freedom, a level is more plainly a probability than a confidence.
    CONFIDENCE_BY_DF = 0.25
    SOLVED = 1.5  # Finding a level or the number of units from the values.
    # Keeping an axis at its default, though the caption mentions another value.
    DEFAULT_AGAINST_HINT = 0.1
    GUESSED_WORD = 0.3
    GUESSED_WORD_PER_RANK = 0.2
    NO_FAILURES = 1.7  # Taking a list by level alone to be for no failures, unless it says so.
    GUESSED_NUMBER = 0.5  # The logarithm of its rank among the usual values is added.
    # Readings are tried in rounds, up to each of these costs, until one fits or the work is spent.
    ROUNDS = (0.6, 1.2, 1.8, 2.4, 3.0, 3.6, 4.2, 4.8, 5.5, 6.5)
    # Among readings that fit alike, for each claim of the table's that one would refute.
    PER_FALSE_CLAIM = 2.0
    CONVENTION = 0.8
    FORMULA = 1.0
    # A reading this cheap is what the table says of itself, and may fit less well than a guess.
    EVIDENT = 2.0
    STATED = 1.0  # And one this cheap may be inaccurate throughout.
    MISPRINT = 0.7  # The most that one cell can count against a reading.
    # How far the search goes on past the cost of a fit that is only near, or disputed.
    SEARCH_PAST_DOUBTFUL = 3
    SEARCH_PAST_FIT = 0.7  # And how far past that of a good fit.

    # --- Single columns, and rows with no labels
    VARIANT = 0.8  # A column that has settings of its own.
    CONTRARY_VARIANT = 2  # One that goes against its header.
    UNFITTED_COLUMN = 1


class Work:
    """The work of each step and the allowances for a search, in quick lookups."""

    # --- Listing and testing readings
    # What a table with plain headers needs, however many searches have failed before it.
    LEAST_FOR_A_TABLE = 1500
    WITHOUT_HINTS = 2500  # For a block that shows only slight promise.
    MOST_PER_CELL = 1500
    MOST_FOR_A_TABLE = 36_000
    # The share of a failed search's work that the file's later tables go without.
    SHARE_CARRIED_OVER = 0.7
    LISTING_STEP = 0.03
    LISTING_A_READING = 0.2
    LISTING_A_SLOT = 4  # What it may give in one family.
    # One value, where it is neither a quick lookup nor a plain root search.
    BY_FAMILY: Final = {
        "shortest": 40,
        "two-sided-tolerance": 80,
        "survival": 2,
        "plan-risk": 3,
        "prediction": 1,
        "fixed-plan": 2,
    }
    PAPER_FORMULA = 60
    ROOT_SEARCH = 40
    PLAN_DESIGN = 2000  # Paid once for each sequential plan.
    EXPENSIVE = 15  # A family is expensive once one of its values has taken this much.
    # Guesses at expensive families get only this share, so that quick ones are all tried.
    EXPENSIVE_SHARE = 0.3
    RECALL = 0.5  # Asking for a value, even one that is already known.
    # A time-truncated bound sums over the units, and over fewer at a high ratio.
    TRUNCATED_PER_UNIT = 3
    TRUNCATED_MOST_UNITS = 1000
    TRUNCATED_USUAL_RATIO = 9
    LATER_PREDICTION = 400  # A limit on a failure after the first.
    LATER_ORDER = 4.0
    SOLVING_A_LEVEL = 3

    # --- Single columns, and rows with no labels
    MOST_FOR_A_COLUMN = 3000
    MOST_FOR_ALL_COLUMNS = 9000


class Threshold:
    """Where one judgement gives way to another."""

    # --- Tables in documents
    ROWS_WITHOUT_LABELS = 4  # The fewest that are worth counting.
    # Distinct rows of values that make a table of the numbers under a figure's caption.
    ROWS_IN_A_FIGURE = 3
    DISTINCT_LABELS = 0.7  # Labels repeat if no more than this share of them is distinct.
    DIGITS_OF_A_LABEL = 2  # The significant digits of a round number.
    FEWER_DECIMALS = 1.2  # On average, labels have this many decimals fewer than values.
    # If this share of a column has the decimal mark, a stray other mark is no thousand.
    WITH_DECIMALS = 0.6
    # A pasted line with more words than this for each number is no row of values.
    WORDS_PER_NUMBER = 3
    WORDS_OF_A_HEADER = 4  # A pasted line with more unknown words than this is a sentence.

    # --- Tables in source code
    # A flat list is cut into rows if its values turn back at this share of their starts.
    ROWS_THAT_TURN = 0.75
    VALUES_PER_STRAY_TURN = 30  # And seldom elsewhere.
    VALUES_IN_CODE = 4  # Distinct decimals that make a literal a table.
    LIKE_STATEMENTS = 4  # Short lists of one name that are taken as the rows of one table.
    EXCESS_WIDTH = 12  # Unless each is longer than their number by more than this.
    LEAVES_PER_NUMBER = 3  # A literal with more words than this allows is no table.
    MOSTLY = 0.8  # The share of a list that must be levels, or counts, for it to be an axis.
    LEVEL_IN_PER_CENT = 50  # Whole keys that are all this high are levels, and not counts.
    PADDED = 0.7  # The share of values that must end in a zero for it to be padding.
    STATEMENTS = 4  # Like statements that make a table.
    BRACKETED_LINES = 0.7  # A text with this share of its lines in brackets is pasted code.

    # --- Listing and testing readings
    STRICT_FORM_COST = 0.2  # With --strict, no level is read in a form that costs more than this.
    NEAR = 0.01  # The relative error within which a value that is not right is near.
    # In the last place. A search counts a value as right even if it was cut short.
    UNITS_FOR_RIGHT = 1.001
    # And it does if five digits agree, since old programs printed more than they had right.
    RIGHT = 1e-5
    FAR_TAIL = 2e-4  # A level further out than this is taken to need a root search.
    # With fewer decimals than this, as in 68%, a level more often means just what it says.
    SIGMA_DECIMALS = 3
    SMALLEST_TAIL = 1e-10  # Nobody chooses a level further out than this.
    NEAR_SIGMA = 0.03  # Relative: a solved tail this near to that of whole sigmas may be it.
    VALID_LABELS = 0.7  # The share of a slot's numbers that must be values of the axis.
    ROWS_IN_STEP = 10  # Rows with no labels are in step with their positions at least this far.
    WORTH_SCORING = 0.01  # The relative error of a probe within which an evident reading is scored.
    WORTH_A_FORMULA = 0.15  # And that within which the approximations are tried.
    EVIDENCE = 1.0  # The digits beyond chance that a reading, or the variant of a column, needs.
    EVIDENCE_TO_ACCUSE = 3.0  # And those that it needs if some cells may not fit it.
    # An evident reading fits if this share of cells is right, or the next share is near.
    EVIDENT_RIGHT = 0.5
    EVIDENT_NEAR = 0.7
    GUESS_RIGHT = 0.75  # The share of cells that must be right under any other reading.
    NO_FORMULA = 0.9  # With this share of cells right, no approximation is tried.
    # Readings within this many digits of the best are compared on the large sample.
    CLOSE_SCORE = 1.5
    RIVAL_SCORE = 1  # And those that then stay within this many are its rivals.
    STRICT_TIE = 0.25  # With --strict, readings whose costs are this close are equally meant.
    # With so few cells the numbers cannot test a reading, and the user's word stands.
    TOO_FEW_TO_TEST = 3
    TELLING_VALUES = 3  # Of two digits or more, that make a bare literal worth a search.
    # A literal with no labels or title is not searched if this share of it is out of this range.
    FOREIGN_VALUES = 0.25
    RANGE_OF_FACTORS = (1e-9, 1e6)
    TURNS = 0.25  # Down a column of ours, no more than this share of the steps turn back.
    STEADY_COLUMNS = 0.25  # The share of a table's columns that must be such columns.

    # --- Single columns, and rows with no labels
    # This many values, all far off, are another quantity and not so many misprints.
    WHOLE_COLUMN = 4
    CERTAIN_DIGITS = 10  # No other variant comes near one under which this many digits agree.
    # A column fits if this share of its cells is right, or the next share is near.
    COLUMN_RIGHT = 0.5
    COLUMN_NEAR = 0.8
    # The share that must be right for a column to be evidence of a reading or a variant.
    COLUMN_SURE = 0.65
    ROW_FITS = 5e-4  # The relative error within which a row with no label fits a label.
    ROUND_STEP = 5  # A list that jumps goes on in multiples of this.
    # A row this close to its own label is taken to be inaccurate, whatever else it may fit.
    ROW_INACCURATE = 0.005
    # So many rows in a run that are near no label are something else, and not so many misprints.
    LOST_ROWS = 4
    ROW_NEAR = 0.02  # The relative error within which a row is near its label.

    # --- Claims and verdicts
    SIZEABLE = 20  # A table with this many values is named if it is passed over.
    INACCURATE_DIGITS = 2  # A slip in the last two digits is as likely to be plain inaccuracy.
    # In the last place: half a unit, and a little for the author's own arithmetic.
    UNITS_FROM_FORMULA = 0.6
    MISROUNDED_CELLS = 3  # Fewer cells than this against a rounding may be mere slips.
    # Rounding all one way changes about half of the values, so this many show it.
    TRUNCATED_SHARE = 0.25
    # A claimed rounding is refuted if it misfits this many times as often as the usual one.
    ROUNDING_ODDS = 3
    # The share of bracketed values that must be right for a formula to be theirs.
    RIGHT_FOR_FORMULA = 0.5
    # A number in code with this many digits is a double written in full.
    DIGITS_OF_A_DOUBLE = range(14, 19)
    LIBRARY_ERROR = 1e-12  # No library gets the last few digits of a double right.
    # What a false claim costs is quoted at the level nearest to this, the commonest one.
    QUOTED_LEVEL = 0.9
    GAP_NEEDING_DECIMALS = 0.015  # Whole percentages would hide a smaller difference in confidence.
    # Relative, between two tails: a level of whole sigmas loses this much in print.
    SAME_LEVEL = 0.02


class Cap:
    """The most that is tried, kept, read or shown."""

    # --- Tables in documents
    CHARACTERS = 50_000_000
    LABEL_COLUMNS = 12
    SPANNINGS = 6  # Ways to lay the headers over the columns that are kept.
    CELLS_FOR_DECIMAL_MARK = 300  # Of each column.
    SPANNINGS_TRIED = 40
    COLUMNS_WITHOUT_LABELS = 40
    PROSE_LINES = 4  # Those above a table that may hint at its family.
    HEADER_ROWS = 8
    SETTINGS_LENGTH = 200  # In characters, as are the other lengths.
    # A long table has several labels for each value, so more cells than values are let in.
    CELLS_PER_VALUE = 6
    # Rows that share their labels and are told apart by unknown words, or by nothing.
    KINDS_OF_ROW = 4
    PLACES = 99  # Decimals, or a power of ten, that a value must stay under.
    NUMBER_LENGTH = 200
    TITLE_LENGTH = 240
    NOTE_LINES = 6
    # A caption further above a table than this many characters is not its own.
    TEXT_AFTER_CAPTION = 960
    SENTENCES_OF_A_TITLE = 3  # The last ones of a long paragraph, which may point to the table.
    LABEL_LENGTH = 30
    HEADER_LENGTH = 40
    LABEL_NUMBER_LENGTH = 60  # Of the number in a label.

    # --- Tables in source code
    FOLDED_ROW = 500  # Values in each row of a flat list that is cut into rows.
    FORMS_OF_A_LITERAL = 3
    COMMENT_LINES = 12  # Those above a table that may hint at its family.
    PADDING_ZEROS = 20
    BRACKET_DEPTH = 50
    TOKENS_TO_A_NAME = 24
    NUMBERS_IN_A_STATEMENT = 24
    TOKENS_BETWEEN_NUMBERS = 40
    # A name and a comma for each column of an INSERT, and the words round them.
    TOKENS_OF_COLUMN_NAMES = 56
    # How far a file of unknown kind is searched for the start of one.
    CHARACTERS_TO_A_LITERAL = 20_000

    # --- Listing and testing readings
    LARGE_SAMPLE = 200  # Cells on which close rivals are compared.
    VALUES_SHOWN = 6
    SLOTS_COMPARED = 8  # In looking for slots that restate one another.
    DIGITS_OF_A_CELL = 6.0  # So that one long value cannot outweigh many others.
    LEVELS_GUESSED = 8  # Where the rarer ones can be found from the values.
    HINTS = 6  # Values of one axis that are taken from a caption.
    LABELS_TRIED = 30
    SAMPLE = 24  # Cells on which a reading is scored.
    SHORTLIST = 6  # Readings whose columns are fitted one by one.
    # The numbers of units between which an unstated one is looked for.
    UNITS_TRIED = (200, 100, 40, 20, 10, 5, 3, 2)
    VARIANTS_SEARCHED_PAST = 2  # Variants whose cost is added to how far a search goes on.
    UNITS_OF_A_PROBE = 999  # Three digits make as good a probe as more do.
    PROBES_OF_A_COLUMN = 5
    LABELS_SHOWN = 12
    STEPS_SCREENED = 30  # Of each column, in deciding whether it moves one way.

    # --- Single columns, and rows with no labels
    CELLS_OF_A_COLUMN = 6
    VARIANTS = 600
    CELLS_OF_A_LEVEL = 12  # In deciding whether a level stands for whole sigmas.
    PROBES = 3  # Cells that say whether a reading is worth scoring, or give away its level.
    LABEL = 10**5  # The highest label that is tried for a row with none.
    CELLS_OF_A_ROW = 5

    # --- Claims and verdicts
    CELLS_FOR_ROUNDING = 60
    CELLS_FOR_CLAIMS = 8  # Of each column.
    COLUMNS_FOR_CLAIMS = 60
    DECIMALS_OF_A_COST = 4
