"""What the standard commands stand for. Each sign has one spelling here, in Unicode."""


def is_latex(text: str) -> bool:
    return "\\" in text or "$" in text


def _table(text: str) -> dict[str, str]:
    """Groups "sign spelling spelling …", with semicolons between."""
    groups = (group.split() for group in text.replace("\n", " ").split(" ; "))
    return {spelling: sign for sign, *spellings in groups for spelling in (sign, *spellings)}


SIGNS = _table(
    r"""- − – ; · \cdot \times * \ast ⋅ × ∗ \cdotp ; / \div ÷ \slash ; ⊗ \otimes ;
    ∘ \circ \odot ⊙ ; ⊕ \oplus ; ± \pm ; ∓ \mp ; ⋆ \star ; † \dagger \dag ;
    ⊤ \top \intercal ᵀ ; ′ \prime ; ∞ \infty ; ↑ \uparrow ; ↓ \downarrow ;
    … \dots \ldots \cdots \dotsb \dotsc \dotsm \dotso \vdots \ddots \hdots ⋯ ;
    ≠ \ne \neq ; ≤ \le \leq \leqslant \leqq ⩽ ; ≥ \ge \geq \geqslant \geqq ⩾ ; < \lt ; > \gt ;
    ≡ \equiv ; ≔ \coloneqq \coloneq \triangleq \defeq ; ≕ \eqqcolon ; ∈ \in ; ∉ \notin ;
    ⪰ \succeq \succcurlyeq ≽ ; ⪯ \preceq \preccurlyeq ≼ ; ≻ \succ ; ≺ \prec ;
    ∣ \mid \divides ; ∤ \nmid ; ⊥ \perp \bot ; ∖ \setminus \backslash ;
    ≈ \approx \sim \simeq \cong \lesssim \gtrsim \ll \gg \propto \asymp \doteq ;
    ⊂ \subset \subseteq \supset \supseteq ; ← \leftarrow \gets ;
    ⇒ \Rightarrow \implies \Longrightarrow ⟹ ; ⇐ \Leftarrow \impliedby \Longleftarrow ;
    ⇔ \Leftrightarrow \iff \Longleftrightarrow ⟺ ; → \to \rightarrow \longrightarrow ;
    ↦ \mapsto \longmapsto ; ∀ \forall ; ∃ \exists ; ∧ \land \wedge ; ∨ \lor \vee ;
    ¬ \neg \lnot ; : \colon ; ∑ \sum ; ∏ \prod ; quad \quad \qquad \hfill ;
    \\ \cr \newline ; bmod \bmod ; mod \mod ; ( \lparen ; ) \rparen ; [ \lbrack ; ] \rbrack ;
    \{ \lbrace ; \} \rbrace ; ⌊ \lfloor ; ⌋ \rfloor ; ⌈ \lceil ; ⌉ \rceil ; ⟨ \langle ;
    ⟩ \rangle ; | \vert ; ‖ \| \Vert \parallel ; _ \sb ; ^ \sp"""
)
NEGATED = {"=": "≠", "≡": "≢", "∈": "∉", "∣": "∤", "|": "∤"}
RELATIONS = (*"=≠<>≤≥≡≢≔≕∈∉⪰⪯≻≺∣∤⊥≈⊂←→",)
ARROWS = (*"⇒⇐⇔",)
OPERATORS = (*"+-·/⊗∘⊕±∓", "bmod", "mod")
# A bar that is known to open or to close has a mark on its outer side.
SIDED = {r"\lvert": "<|", r"\rvert": "|>", r"\lVert": "<‖", r"\rVert": "‖>"}
OPENING = {"(": ")]", "[": "])", r"\{": r"\}", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩", "<|": "|>", "<‖": "‖>"}
CLOSING = (")", "]", r"\}", "⌋", "⌉", "⟩", "|>", "‖>")

_NAMES = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
    tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"""
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _NAMES.split(), strict=True))
VARIANTS = {f"var{x}": x for x in ("epsilon", "theta", "phi", "rho", "sigma", "kappa")}
VARIANTS |= {"ell": "l"}
LETTERS = {f"\\{name}": name for name in (*GREEK.values(), *VARIANTS, "Upsilon", "hbar")}
LETTERS |= GREEK | {"ϵ": "epsilon", "ϕ": "phi", "ℓ": "ell"}

FONTS = _table(
    r"""bf \mathbf \boldsymbol \bm \pmb \bf \mathbfit \symbf \bold \vb \boldmath ;
    cal \mathcal \cal \mathscr ; frak \mathfrak ; bb \mathbb \mathds \mathbbm \Bbb ;
    rm \mathrm \rm \mathup \operatorname ; sf \mathsf \sf \mathtt \tt ;
    it \mathit \it \mathnormal"""
)
FONT_SWITCHES = (r"\bf", r"\cal", r"\rm", r"\sf", r"\tt", r"\it", r"\boldmath")
ACCENTS = _table(
    r"""hat \hat \widehat ; tilde \tilde \widetilde ; bar \bar ; overline \overline ; dot \dot ;
    ddot \ddot ; check \check ; breve \breve ; vec \vec \overrightarrow ;
    under \underline"""
)
TEXTS = (*(rf"\text{x}" for x in ("", "rm", "it", "bf", "sf", "tt", "normal", "up", "sc")),)
TEXTS += (r"\mbox", r"\hbox", r"\emph")
SPACES = (r"\,", r"\;", r"\:", "\\ ", r"\>", "~", r"\thinspace", r"\enspace", r"\medspace")
SILENT = r"""\! \displaystyle \textstyle \scriptstyle \scriptscriptstyle \limits \nolimits
    \nonumber \notag \hline \relax \allowbreak \displaybreak \qedhere \xspace \protect \par \/
    \mathstrut \strut \small \footnotesize \normalsize \middle \delimsize \negthinspace \mathop
    \mathrel \mathbin \mathord \mathopen \mathclose \mathinner \ensuremath \boxed \smash \lefteqn
    \mathclap \mathllap \mathrlap \shoveleft \shoveright \nobreak \qed \big \Big \bigg \Bigg
    \bigm \Bigm \biggm \Biggm""".split()  # noqa: SIM905
SILENT_WITH_ARGUMENT = r"""\label \tag \phantom \vphantom \hphantom \vspace \color \textcolor
    \cline \footnote \noalign \index \eqref \ref \cref \Cref \cite""".split()  # noqa: SIM905
TABLES = {"pmatrix": "()", "bmatrix": "[]", "Bmatrix": "[]", "vmatrix": "||", "Vmatrix": "‖‖"}

# Operator names, in lower case, with the words of the claim language for them.
CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")
FUNCTIONS = {name: name for name in CIRCULAR} | _table(
    """asin arcsin ; acos arccos ; atan arctan ; exp ; log ln ; re ; im ; det ; trace tr ; rank rk ;
    vec ; diag ; Min min ; Max max ; gcd ; lcm ; sign sgn ; cond ; argmin ; argmax ;
    coth"""
)
OPERATOR_COMMANDS = (*FUNCTIONS, "Re", "Im", "Tr", "arg", "sup", "inf", "dim", "ker", "lg", "deg")
ANALYSIS = (r"\lim", r"\limsup", r"\liminf", r"\int", r"\iint", r"\oint", r"\partial", r"\nabla")
NO_ANALYSIS = "limits, integrals, derivatives and infinite sums are not in the language yet"

# What the usual packages define. A paper's own macros were replaced before these.
PACKAGES = r"""
\DeclarePairedDelimiter\abs\lvert\rvert \DeclarePairedDelimiter\norm\lVert\rVert
\DeclarePairedDelimiter\floor\lfloor\rfloor \DeclarePairedDelimiter\ceil\lceil\rceil
\DeclarePairedDelimiter\pqty() \DeclarePairedDelimiter\bqty[] \def\qty{} \def\qq#1{\quad\text{#1}}
\def\dfrac{\frac} \def\tfrac{\frac} \def\cfrac{\frac} \def\nicefrac{\frac} \def\sfrac{\frac}
\def\dbinom{\binom} \def\tbinom{\binom} \def\stackrel#1#2{#2} \def\overset#1#2{#2}
\def\underset#1#2{{#2}\underneath{#1}} \def\substack#1{#1} \def\pod{\pmod}
\def\comm#1#2{(#1#2-#2#1)} \def\mqty{\matrix} \def\pmqty{\pmatrix} \def\bmqty{\bmatrix}
\def\pmatrix#1{\begin{pmatrix}#1\end{pmatrix}} \def\bmatrix#1{\begin{bmatrix}#1\end{bmatrix}}
\def\imath{\mathrm{i}} \def\R{\mathbb{R}} \def\C{\mathbb{C}} \def\Z{\mathbb{Z}} \def\N{\mathbb{N}}
\def\mleft{\left} \def\mright{\right} \def\intertext#1{} \def\shortintertext#1{}
"""
