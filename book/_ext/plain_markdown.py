"""Rewrite MyST as the plain Markdown and TeX that every notebook program shows.

Only the directives and roles that the book uses are known. Any other stops the build.
"""

import re
import textwrap

from .references import References

# Code is matched too, so that nothing inside it is taken for markup.
MARKUP = re.compile(
    r"""
      ^(?P<fence>:{3,}|`{3,}) \{(?P<directive>[\w:-]+)\} [ ]* (?P<title>.*) \n
        (?P<options>(?::[\w-]+:.*\n)*) (?P<body>(?s:.*?)) ^(?P=fence)$
    | ^```(?s:.*?)^```$                                    # a block of code
    | \{(?P<role>[\w:-]+)\} `(?P<content>[^`]+)`           # {eq}`eq-weights`
    | `[^`\n]+`                                            # code in a line
    | \$\$(?P<tex>(?s:.+?))\$\$ (?:[ ]*\((?P<equation>[\w-]+)\))?
    | \$[^$\n]+\$                                          # a formula in a line
    | ^\((?P<target>[\w-]+)\)=\n                           # (sec-survives)=
    | \]\((?P<link>[^)\s]+)\)                              # the end of a link
    """,
    re.MULTILINE | re.VERBOSE,
)
NUMBERED = {"exercise", "prf:theorem", "prf:lemma", "prf:definition"}


def plain(text: str, references: References) -> str:
    def rewrite(match: re.Match[str]) -> str:
        if match["directive"]:
            return _directive(match, references)
        if match["role"]:
            return _role(match["role"], match["content"], references)
        if match["tex"]:
            return _equation(match["tex"], match["equation"], references)
        if match["link"]:
            return f"]({references.address(match['link']) or '#'})"
        return "" if match["target"] else match[0]

    return MARKUP.sub(rewrite, text)


def folded(title: str, body: str) -> str:
    return f"<details>\n<summary><b>{title}</b></summary>\n\n{body}\n\n</details>"


def _directive(match: re.Match[str], references: References) -> str:
    kind = match["directive"]
    if kind == "bibliography":
        return references.works(only_cited=False)
    if kind == "eval-rst":
        return _help_calls(match["body"])

    options = dict(re.findall(r"^:([\w-]+): *(.*)", match["options"], re.MULTILINE))
    title = plain(match["title"], references)
    body = plain(match["body"], references).strip()
    if kind in NUMBERED:
        name = references.name(options["label"])
        title = f"{name} ({title})" if title else name
    elif kind == "prf:proof":
        title = "Proof"
    elif kind != "admonition":
        raise ValueError(f"Teach {__name__} the directive {kind}.")

    if "dropdown" in options.get("class", ""):
        return folded(title, body)
    box = textwrap.indent(f"**{title}**\n\n{body}", "> ", lambda line: True)
    return (
        f"\n{box}\n"  # the blank lines part it from a box or paragraph that touches it
    )


def _help_calls(autodoc: str) -> str:
    """The API's entries are docstrings, which a notebook can show for itself."""
    names = re.findall(
        r"^\.\. auto\w+:: (?:mono_core\.)?([\w.]+)", autodoc, re.MULTILINE
    )
    return "\n".join(f"- `help(mc.{name})`" for name in names)


def _role(role: str, content: str, references: References) -> str:
    if role in {"cite:t", "cite:p"}:
        return references.citation(role.removeprefix("cite:"), content)
    if role == "download":
        return f"`{content}`"
    if role not in {"eq", "numref", "prf:ref", "ref"}:
        raise ValueError(f"Teach {__name__} the role {role}.")

    text, _, label = content.removesuffix(">").rpartition(
        "<"
    )  # chapter 12 <sec-survives>
    if role == "eq":
        label = f"equation-{label}"
    text = text.strip() or references.name(label)
    address = references.address(label)
    return f"[{text}]({address})" if address else text


def _equation(tex: str, label: str | None, references: References) -> str:
    """On one line, or Jupyter would read a box's `>` as part of the formula."""
    tex = " ".join(tex.split())
    if label:
        number = references.name(f"equation-{label}").strip("()")
        tex += rf" \tag{{{number}}}"
    return f"$${tex}$$"
