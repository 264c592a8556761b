site_name: exalift
nav:
  - Tour: index.md
  - Installing: installing.md
  - Operations: operations.md
  - Recipes: recipes.md
  - Domains: domains.md
  - Methods: methods.md
  - Several symbols: several-symbols.md
  - Files and formats: formats.md
  - Other libraries: interop.md
  - Functions and long answers: functions.md
  - SymPy on exalift: accelerating-sympy.md
  - The command: command.md
  - Large work: large-work.md
  - Limits: limits.md
  - Writing a domain: writing-a-domain.md
  - Lifting and images: lifting-and-images.md
  - Writing a plugin: writing-a-plugin.md
  - Writing a task: writing-a-task.md
  - Architecture: architecture.md
  - Benchmarks: benchmarks.md
  - API reference: api.md
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_signature_annotations: true
            show_overloads: false
            show_root_toc_entry: false
            heading_level: 3
