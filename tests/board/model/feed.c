// SPDX-License-Identifier: GPL-2.0
/* The files through which signals and overlays reach the model */
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/of.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "model.h"

#define MAX_UPLOAD	SZ_64M
/* How far ahead of the chip a live signal begins, and how long its writer naps */
#define LIVE_LEAD	(LIVE_FRAMES / 4)
#define LIVE_NAP_MS	20

/* A file's whole content, gathered until it is closed */
struct upload {
	struct model *model;
	void *data;
	size_t len;
	size_t room;
};

static int upload_open(struct inode *inode, struct file *file)
{
	struct upload *upload = kzalloc(sizeof(*upload), GFP_KERNEL);

	if (!upload)
		return -ENOMEM;
	upload->model = inode->i_private;
	file->private_data = upload;
	return 0;
}

static ssize_t upload_write(struct file *file, const char __user *data, size_t len, loff_t *pos)
{
	struct upload *upload = file->private_data;
	size_t need = upload->len + len;

	if (need > MAX_UPLOAD)
		return -EFBIG;
	if (need > upload->room) {
		void *larger = kvrealloc(upload->data, 2 * need, GFP_KERNEL);

		if (!larger)
			return -ENOMEM;
		upload->data = larger;
		upload->room = 2 * need;
	}
	if (copy_from_user(upload->data + upload->len, data, len))
		return -EFAULT;
	upload->len = need;
	return len;
}

static int upload_free(struct upload *upload)
{
	kvfree(upload->data);
	kfree(upload);
	return 0;
}

static int signal_release(struct inode *inode, struct file *file)
{
	struct upload *upload = file->private_data;
	struct model *m = upload->model;

	scoped_guard(model, m) {
		swap(upload->data, m->analog.signal_nv);
		m->analog.signal_len = upload->len / sizeof(*m->analog.signal_nv);
		m->analog.signal_origin = NEVER;
	}
	return upload_free(upload);
}

/* An overlay takes the place of the one before; an empty file only removes that. */
static int overlay_release(struct inode *inode, struct file *file)
{
	struct upload *upload = file->private_data;
	struct model *m = upload->model;
	int ret = m->overlay ? of_overlay_remove(&m->overlay) : 0;

	if (!ret && upload->len)
		ret = of_overlay_fdt_apply(upload->data, upload->len, &m->overlay, NULL);
	WARN(ret, "cannot change the overlay: %d\n", ret);
	return upload_free(upload);
}

static const struct file_operations signal_fops = {
	.open = upload_open,
	.write = upload_write,
	.release = signal_release,
};

static const struct file_operations overlay_fops = {
	.open = upload_open,
	.write = upload_write,
	.release = overlay_release,
};

static int live_open(struct inode *inode, struct file *file)
{
	struct model *m = inode->i_private;

	guard(model)(m);
	if (m->analog.live)
		return -EBUSY;
	m->analog.live = true;
	memset(m->analog.live_nv, 0, sizeof(m->analog.live_nv));
	return simple_open(inode, file);
}

/* Takes whole frames, as fast as the chip uses them. @frame counts as signal_position does. */
static ssize_t live_write(struct file *file, const char __user *data, size_t len, loff_t *frame)
{
	struct analog *a = &((struct model *)file->private_data)->analog;
	size_t count = min_t(size_t, len / sizeof(*a->live_nv), LIVE_LEAD);

	if (!count)
		return -EINVAL;
	while (*frame + count >= READ_ONCE(a->signal_position) + LIVE_FRAMES)
		if (msleep_interruptible(LIVE_NAP_MS))
			return -EINTR;
	if (*frame <= READ_ONCE(a->signal_position)) {
		WARN(*frame, "the live signal ran dry\n");
		*frame = READ_ONCE(a->signal_position) + LIVE_LEAD;
	}

	count = min_t(size_t, count, LIVE_FRAMES - *frame % LIVE_FRAMES);
	if (copy_from_user(a->live_nv[*frame % LIVE_FRAMES], data, count * sizeof(*a->live_nv)))
		return -EFAULT;
	*frame += count;
	return count * sizeof(*a->live_nv);
}

static int live_release(struct inode *inode, struct file *file)
{
	struct model *m = file->private_data;

	guard(model)(m);
	m->analog.live = false;
	return 0;
}

static const struct file_operations live_fops = {
	.open = live_open,
	.write = live_write,
	.release = live_release,
};

void feed_register(struct model *m, struct dentry *dir)
{
	debugfs_create_file("signal", 0200, dir, m, &signal_fops);
	debugfs_create_file("live", 0200, dir, m, &live_fops);
	debugfs_create_file("overlay", 0200, dir, m, &overlay_fops);
}
