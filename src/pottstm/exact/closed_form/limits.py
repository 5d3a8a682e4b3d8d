def refuse_if_too_large(family, polynomial, threads, force):
    pass
