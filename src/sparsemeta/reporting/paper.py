"""A study's description, tables and figures as one LaTeX document, to copy a paper's parts from."""

from collections.abc import Mapping, Sequence

from sparsemeta.reporting import ademp, latex


def document(
    title: str,
    parts: Sequence[ademp.DesignAspect],
    tables: Sequence[str],
    figures: Mapping[str, str],
) -> str:
    """`tables` are paths from the document's folder, as are the keys of `figures`' captions."""
    blocks = [
        latex.PREAMBLE,
        rf"\title{{{latex.escape(title)}}}\author{{}}\date{{}}",
        r"\begin{document}\maketitle",
        r"\section*{The simulation study}",
        ademp.as_latex(parts),
        r"\clearpage\section*{Results}",
    ]
    blocks += [rf"\input{{{path}}}" for path in tables]
    blocks.append(r"\clearpage")
    for path, caption in figures.items():
        blocks.append(
            r"\begin{figure}[!ht]\centering"
            "\n"
            rf"\includegraphics[width=\linewidth,height=0.9\textheight,keepaspectratio]{{{path}}}"
            "\n"
            rf"\caption{{{latex.escape(caption)}}}"
            "\n"
            r"\end{figure}"
        )
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"
