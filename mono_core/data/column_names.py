"""Names that say a column holds labels, and not measurements."""

import re
from collections.abc import Hashable

_IDENTIFIER = re.compile(
    r"""
      (?i: (^|[ _.]) id $ | [ _.] code $ )          # id, Patient ID, practice_code
    | (?i: ^ (row|index) $ )
    | [a-z] I[Dd] $                                 # patientId
    | ^ Unnamed:\                                   # as pandas reads a column with no name
    """,
    re.VERBOSE,
)
_SUBJECT = re.compile(
    r"""
      id | pt?id                                    # ID, pid, PTID
    | ( u?subj(ect)? | patient | participant | person | child | student | record
      | animal | rat | mouse | pig | chick | cow | dog )
      ([ _.]?id)?                                   # subject, USUBJID, record_id
    """,
    re.IGNORECASE | re.VERBOSE,
)
_GROUP = re.compile(r"group|arm|treat(ment)?|trt", re.IGNORECASE)
_SITE = re.compile(
    r"""
    (\w+[ _.])?                                     # study_site
    ( site | cent(er|re) | clinic | hospital | practice | ward | school | farm | region | country
    | block | batch | strat(um|a) | cluster | cohort | litter | family | household
    | inv(estigator)? )
    ([ _.]? (id|no|nr|num|number|code|n|gr\d) )?        # SITEID, centre_no
    """,
    re.IGNORECASE | re.VERBOSE,
)
_PLACEHOLDER = re.compile(r"column\d+|V\d+")  # as read_table and R name columns that had no name


def is_a_placeholder(name: Hashable) -> bool:
    return _PLACEHOLDER.fullmatch(str(name)) is not None


def is_like_a_subject(name: Hashable) -> bool:
    return _SUBJECT.fullmatch(str(name)) is not None


def is_like_an_identifier(name: Hashable) -> bool:
    """Of a subject, or of anything else."""
    return is_like_a_subject(name) or _IDENTIFIER.search(str(name)) is not None


def is_like_a_site(name: Hashable) -> bool:
    return _SITE.fullmatch(str(name)) is not None


def is_like_a_group(name: Hashable) -> bool:
    return _GROUP.fullmatch(str(name)) is not None
